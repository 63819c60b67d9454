# For conda and Binder. From the top of a clone: conda env create -f environment.yml
name: obbp
channels:
  - conda-forge
dependencies:
  - python=3.11  # Binder takes no range as a choice of version
  - cloudpickle>=3.0
  - filelock>=3.15
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jinja2>=3.1
  - joblib>=1.5
  - jupyter_client>=8.6
  - jupyterlab>=4.2
  - matplotlib>=3.9
  - nbconvert>=7.16.5
  - nbformat>=5.10
  - numba>=0.60
  - numpy>=2.0
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10.3
  - platformdirs>=4.0
  - psutil>=6.0
  - pyyaml>=6.0
  - seaborn>=0.13.2
  - tqdm>=4.66
  - pip
  - pip:
      - -e .
