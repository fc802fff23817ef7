"""The model file: one description of an engine's faults for simulator, advisor and analysis."""

from advisor.model.build import parse_model
from advisor.model.load import bundled_models, load_model
from advisor.model.types import Category, Fault, Limit, Model

__all__ = ["Category", "Fault", "Limit", "Model", "bundled_models", "load_model", "parse_model"]
