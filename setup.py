from setuptools import setup

setup(
    cffi_modules=["firmware_c/build_binding.py:builder"],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
