"""The cost and the search of the wear model. Their interface is in wear_search.pxd."""
