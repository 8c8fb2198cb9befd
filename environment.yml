# The conda route, from the top of a clone: conda env create -f environment.yml && conda activate slotwise
name: slotwise
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python>=3.11,<3.14 # on later Pythons, Snakemake needs a compiler
  - glpk
  - pytest
  - highspy>=1.12
  - joblib>=1.5
  - matplotlib-base>=3.10
  - numba>=0.62.1
  - numpy>=2.3.2
  - pandas>=3.0
  - pyarrow>=21
  - pyomo>=6.10
  - scipy>=1.15
  - pip
  - pip:
      # slotwise and the rest of what pyproject.toml lists, including Snakemake, which conda-forge does not have
      - -e .[test]
