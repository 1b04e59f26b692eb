"""The questions that are asked of a cohort. Each gives a table and a chart."""
