# Both hooks run the `orf` on your PATH.
- id: orf-check
  name: orf check
  description: Find store-buffer races in C, C++, Rust and .orf files.
  entry: orf check
  language: system
  files: (\.(orf|rs|[chC]|cc|cpp|cxx|c\+\+|hh|hpp|hxx|h\+\+|ipp|inl|tcc)|(^|/)orf\.toml)$
  # A change to one file can complete a race in another.
  pass_filenames: false

- id: orf-fmt
  name: orf fmt
  description: Format .orf files.
  entry: orf fmt
  language: system
  files: \.orf$
