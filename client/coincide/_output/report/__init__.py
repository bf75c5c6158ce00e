"""The report: findings in, one page of plain words out."""
