"""The network of `workbench.dsp.delineation.network` in trainable form."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from workbench.dsp.delineation.network import CLASSES, CONTEXT_STEPS, DILATIONS, LEVELS
from workbench.model import Floats

WIDTHS = (24, 32, 40, 48)


class Convolution(nn.Module):
    """A convolution in time with batch normalisation. Tensors have a dummy height, which is faster."""

    def __init__(self, inputs: int, outputs: int, size: int, stride: int = 1, dilation: int = 1) -> None:
        super().__init__()
        padding = (dilation * (size - 1) + 1 - stride) // 2
        self.linear = nn.Conv2d(
            inputs, outputs, (1, size), (1, stride), (0, padding), (1, dilation), bias=False
        )
        self.norm = nn.BatchNorm2d(outputs, momentum=0.03)

    def forward(self, x: Tensor) -> Tensor:
        return self.norm(self.linear(x))

    def folded(self) -> tuple[Tensor, Tensor]:
        """Return the kernel as (tap, input, output) and the bias, with the normalisation folded in."""
        gain = self.norm.weight / torch.sqrt(self.norm.running_var + self.norm.eps)
        return self.linear.weight[:, :, 0].permute(
            2, 1, 0
        ) * gain, self.norm.bias - gain * self.norm.running_mean


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        deepest = WIDTHS[-1]
        layers = {"context": Convolution(deepest, deepest, 1), "mix": Convolution(2 * deepest, deepest, 1)}
        for level, (outer, width) in enumerate(zip((2, *WIDTHS), WIDTHS, strict=False)):
            layers[f"down{level}"] = Convolution(outer, width, 4 if level else 10, stride=2)
            layers[f"encode{level}"] = Convolution(width, width, 3)
            layers[f"decode{level}"] = Convolution(width, width, 5 if level < LEVELS - 1 else 3)
            layers[f"up{level}"] = Convolution(width, 2 * (outer if level else CLASSES), 1)
        for dilation in DILATIONS:
            layers[f"wide{dilation}"] = Convolution(deepest, deepest, 3, dilation=dilation)
        self.layers = nn.ModuleDict(layers)
        nn.init.constant_(self.layers["up0"].norm.weight, 2.0)

    def forward(self, inputs: Tensor) -> Tensor:
        """Map (example, frame, feature) to (example, frame, class) scores."""
        layers, skips = self.layers, []
        x = inputs[:, None].permute(0, 3, 1, 2)
        for level in range(LEVELS):
            skips.append(x)
            x = layers[f"down{level}"](x).relu()
            x = x + layers[f"encode{level}"](x).relu()
        for dilation in DILATIONS:
            x = x + layers[f"wide{dilation}"](x).relu()
        size, padding = (1, CONTEXT_STEPS), (0, CONTEXT_STEPS // 2)
        context = functional.avg_pool2d(
            layers["context"](x).relu(), size, 1, padding, count_include_pad=False
        )
        x = x + layers["mix"](torch.cat([x, context], 1)).relu()
        for level in reversed(range(LEVELS)):
            x = x + layers[f"decode{level}"](x).relu()
            x = layers[f"up{level}"](x).permute(0, 2, 3, 1)
            x = x.reshape(len(x), 1, 2 * x.shape[2], -1).permute(0, 3, 1, 2)
            if level:
                x = x + skips[level]
        return x[:, :, 0].transpose(1, 2)

    def arrays(self) -> dict[str, Floats]:
        """Return the weights as the product stores them."""
        return {
            f"{name}_{part}": values.detach().numpy().astype(np.float16)
            for name, layer in self.layers.items()
            for part, values in zip(("kernel", "bias"), layer.folded(), strict=True)
        }
