"""Design calculations: life, shaft checks, selection and ISO ratings. docs/formulas.md lists the formulas."""
