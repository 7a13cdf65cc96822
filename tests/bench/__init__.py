"""`./run bench`: each figure beside its limit, and beside a peer in the same run."""
