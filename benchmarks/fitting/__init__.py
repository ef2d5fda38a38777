"""Fits the weights of the model that finds executions: python -m benchmarks.fitting"""
