"""Sets and the steps that use them, as C for small boards. The templates are in c/."""
