"""mpmath kernels. They share no algorithm with the float64 ones, so that each can check the other."""
