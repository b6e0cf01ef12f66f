"""The stages in order: `run` builds an atlas, `check` stops before the fits, and `one_series` fits one."""
