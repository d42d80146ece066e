"""The only place where steps are chained.

A command, a public function and a stage convert their input, call one function here, and convert
its result. So the three give the same answers.
"""
