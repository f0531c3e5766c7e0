name: Package the site
description: Writes the site to dist/, and its zip, its single file and the npm package to packages/.

runs:
  using: composite
  steps:
    - uses: actions/cache@v4
      with:
        path: ~/.cache/homeolab
        key: tools-${{ runner.os }}-${{ hashFiles('Cargo.lock', 'crates/xtask/src/tools.rs') }}
        restore-keys: tools-${{ runner.os }}-
    - name: Get micromamba, which fetches binaryen
      uses: mamba-org/setup-micromamba@v2
      with:
        init-shell: none
    - shell: bash
      run: |
        rustup update stable --no-self-update
        cargo xtask package --no-wheel
