"""What the other parts pass around: poses, times, lens and sensor. The one home of axis conversions."""
