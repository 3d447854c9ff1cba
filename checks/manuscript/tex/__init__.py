"""The part of TeX that runs before the outline: files to tokens, macro expansion, and nesting."""
