import cvxpy as cp
import numpy as np


def build(rng: np.random.Generator, side: int = 12, noise: float = 0.2, alpha: float = 0.15) -> cp.Problem:
    """Isotropic total-variation denoising of a bright square."""
    image = np.pad(np.ones((side // 2, side // 2)), (side // 4, side - side // 2 - side // 4))
    observed, denoised = image + rng.normal(0, noise, image.shape), cp.Variable(image.shape)
    return cp.Problem(cp.Minimize(0.5 * cp.sum_squares(denoised - observed) + alpha * cp.tv(denoised)))
