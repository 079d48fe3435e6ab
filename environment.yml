# For conda users, on any system. In this folder: conda env create, conda activate otolith, quarto render
name: otolith
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - quarto>=1.10
  - poppler
  - pip:
      - --constraint constraints.txt
      - --editable .[dev]
