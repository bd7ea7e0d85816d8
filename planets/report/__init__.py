"""A plan for people: the terminal summary, the workbook and the page, all drawn from one digest."""
