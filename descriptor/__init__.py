"""Text -> syntax tree -> flat table of steps -> kernels -> Trajectory; and the paper's Observer."""
