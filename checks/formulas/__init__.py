"""From a block's words and formulas to statements of `theory.logic`. The paper's notation is handed in."""
