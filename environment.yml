# The conda route: conda env create -f environment.yml && conda activate slotwise
name: slotwise
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - python>=3.11
  - glpk
  - babel>=2.14
  - charset-normalizer>=3.4
  - filelock>=3.20.3
  - flask>=3.1
  - highspy>=1.12
  - holidays>=0.80
  - icalendar>=7.3
  - jinja2>=3.1.2
  - matplotlib-base>=3.10
  - numba>=0.62.1
  - numpy>=2.3.2
  - pandas>=3.0
  - psutil>=7.0
  - pyarrow>=21
  - pydantic>=2.11
  - pyomo>=6.10
  - python-calamine>=0.11
  - pyyaml>=6.0.3
  - rich>=14
  - scipy>=1.15
  - shellingham>=1.5.4
  - snakemake-minimal>=9.27,<10
  - snakemake-executor-plugin-cluster-generic>=1.0.9
  - snakemake-executor-plugin-slurm>=2.8
  - statsmodels>=0.14.6
  - typer>=0.20
  - waitress>=3.0.2
  - xlsxwriter>=3.2
  - pip
  - pip:
      - -e .
