"""The contract suite: `pytest --pyargs hil.contract`. It holds for any model, over every link."""
