KIND: float
