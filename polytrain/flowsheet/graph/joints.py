"""What stands for a machine's feed and product where lines of the larger train meet them."""

from polytrain.kit.roles import Context, Joint, Outcome
from polytrain.kit.stream import STREAM_OUTPUTS, Stream
from polytrain.kit.suction import PRODUCT_OUTPUTS, product_results


class ProductJoint(Joint):
    """Has a product's results, which the machine's own specifications may name."""

    outputs = {**STREAM_OUTPUTS, **PRODUCT_OUTPUTS}

    def evaluate(self, inlet: Stream, context: Context) -> Outcome:
        return Outcome((inlet,), {}, details=lambda: product_results(inlet.state))


FEED_JOINT, PRODUCT_JOINT = Joint(), ProductJoint()
