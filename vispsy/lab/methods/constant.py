"""Constant stimuli: each of the variable's levels, equally often, in the plan's order."""

from vispsy.lab.methods.method import METHODS, Method
from vispsy.lab.protocol import Protocol


@METHODS.register("constant")
class Constant(Method):
    is_adaptive = False

    @classmethod
    def describe(cls, protocol: Protocol) -> str:
        return "An observer's result comes from the psychometric function fitted to their trials."
