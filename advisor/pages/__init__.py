"""HTML that the board, the printed papers, the reports and the training console share."""
