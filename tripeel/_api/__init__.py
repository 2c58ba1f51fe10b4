"""One file for each public function: its docstring, its checks and its result."""
