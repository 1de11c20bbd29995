"""The coupled solver: a reduced-order method of moments for arrays of parallel rods.

A full NEC solve has an unknown for each segment. But a rod in a Yagi meets only smooth fields, and
answers with only a few shapes of current, wherever it stands. So the engine solves each rod alone,
its answers become that rod's basis functions, and the rods are coupled in closed form. That leaves
2, 5 or 9 unknowns a rod, and one more for the feed. The aim is NEC-2's own answer on the same
segments, with the extended kernel.

Equations
---------
Rod i lies along y, centred at (x_i, 0, h). It has length l_i, radius a_i and a series impedance of
z_i per unit length. Lengths are in the engine's wavelengths, so k = 2π, and time goes as exp(jωt).
The current is even in y, and a sum of basis functions f:

    I_i(y) = Σ_n c_in f_in(y)

Weighting the electric field equation by testing functions w gives Z c = V, with

    Z_im,jn = δ_ij (Z⁰_i,mn + z_i ∫ w_im f_in dy) − (1 − δ_ij) ∬ w_im(y) G(y − y′) f_jn(y′) dy′ dy

Z⁰ is the lone rod's self impedance matrix, and the last term is the mutual impedance matrix. G is
the field along y of a current element of unit moment:

    G = (η/4π) exp(−jkR) [(2 − 3 sin²θ)(1/R² − j/(kR³)) − jk sin²θ / R]
    R² = (y − y′)² + ρ²,   ρ² = (x_i − x_j)² + a_i²,   sin θ = ρ/R

A ground adds + ∬ w G′ f for every pair of rods, i = j included. If it is perfect, G′ is G from the
image, with (2h)² added to ρ². If it is real, G′ is from Norton's formulas.

The fed rod's last function alone is not zero at the feed, where it is 1. So for 1 V there, V is 1
in that place and 0 elsewhere, and that coefficient is the feed current I_feed = 1/Z_in. Towards a
unit vector u in free space, the power gain is

    g = (ηk²/4π) (1 − u_y²) |Σ_i exp(jk x_i u_x) ∫ I_i(y) cos(k y u_y) dy|² / Re I_feed

Steps
-----
1. `solver` turns cases into batches of `rods`, in wavelengths.
2. `basis` gives each rod's f, w and Z⁰, interpolated between lone rods that the engine has solved.
3. `impedance` fills Z, with the double integrals as sums over a few point dipoles on each rod.
4. `currents` solves for c, and from it gives the feed current, the loss and the gains.
5. `error_estimate` says which antennas are in range, and estimates each one's difference from a
   full NEC solve as a share of the error bound.

`solver` then runs steps 2 to 5, and repeats them with more basis functions where the error estimate
is too large. An antenna that is still over the error bound is left to a full NEC solve.

Every step works on a whole batch at once. In the shapes of arrays, a "row" is one antenna at one
frequency.
"""
