"""The terms of a log-likelihood under each form of law, from those of its family, by the chain rule."""

from libc.math cimport INFINITY, exp, expm1, isfinite, log, log1p

from overhaul._ext.fitting.jets cimport add_wide, compose, log_add, set_constant
from overhaul._ext.fitting.log_likelihood cimport log_probability
from overhaul._ext.laws.estimator cimport JetBlock, exponentiate

cdef double NARROW = 1e-5   # a width below which an interval is taken by the density at its middle


cdef Form open_form(const Estimator* family, Joining joining) noexcept nogil:
    cdef Form form
    cdef int i
    form.family, form.joining = family, joining
    form.n = 2 if joining == ALONE else 3 if joining == LOCATED else 4 if joining == COMPETING else 5
    for i in range(MOST_OWN):
        form.stretch[i] = i % 2 or (i == 2 and joining == LOCATED)
    return form


cdef void set_parameters(Form* form, const double* parameters) noexcept nogil:
    cdef Part* part
    cdef double logit, share
    cdef int i
    for i in range(form.n // 2):
        part = form.parts + i
        form.family.working(parameters[2 * i], parameters[2 * i + 1], &part.u, &part.v)
        part.working = Working(part.u.value, part.v.value, exp(part.u.value), True)
    form.last = parameters[form.n - 1]
    for i in range(2 if form.joining == MIXED else 0):
        logit = -form.last if i else form.last
        share = 1 / (1 + exp(-logit))
        set_constant(form.log_shares + i, -log1p(exp(-logit)), form.n)
        form.log_shares[i].first[4] = (-1 if i else 1) / (1 + exp(logit))
        form.log_shares[i].second[4][4] = -share / (1 + exp(logit))


cdef Jet in_own_parameters(const Part* part, Jet a) noexcept nogil:
    cdef const Jet* u = &part.u
    cdef const Jet* v = &part.v
    cdef double u_shape = a.uu * u.u + a.uv * v.u, v_shape = a.uv * u.u + a.vv * v.u
    cdef double u_scale = a.uu * u.v + a.uv * v.v, v_scale = a.uv * u.v + a.vv * v.v
    return Jet(a.value, a.u * u.u + a.v * v.u, a.u * u.v + a.v * v.v,
               u_shape * u.u + v_shape * v.u + a.u * u.uu + a.v * v.uu,
               u_shape * u.v + v_shape * v.v + a.u * u.uv + a.v * v.uv,
               u_scale * u.v + v_scale * v.v + a.u * u.vv + a.v * v.vv)


cdef void widen(const Form* form, int part, const Jet* jets, int n, Wide* out) noexcept nogil:
    cdef Jet a
    cdef int i, at = 2 * part
    for i in range(n):
        a = in_own_parameters(form.parts + part, jets[i])
        set_constant(out + i, a.value, form.n if form.n > 2 else 0)
        out[i].first[at], out[i].first[at + 1] = a.u, a.v
        out[i].second[at][at], out[i].second[at + 1][at], out[i].second[at + 1][at + 1] = a.uu, a.uv, a.vv


cdef void of_part(const Form* form, int part, JetBlock term, bint exponential, const double* x, int n,
                  Wide* out) noexcept nogil:
    cdef Jet[RUN] jets
    term(&form.parts[part].working, x, n, jets)
    if exponential:
        exponentiate(jets, n)
    widen(form, part, jets, n, out)


cdef void past_location(const Form* form, bint is_density, const double* x, int n, Wide* out) noexcept nogil:
    """The part sees y = log(t - location), which a higher location lowers as a larger scale would."""
    cdef double[RUN] y, left
    cdef double pull
    cdef Wide* a
    cdef int i
    for i in range(n):
        left[i] = -expm1(form.last - x[i])
        y[i] = x[i] + log(left[i]) if left[i] > 0 else 0
    of_part(form, 0, form.family.log_density if is_density else form.family.log_cumulative, not is_density, y, n, out)
    for i in range(n):
        a = out + i
        if not left[i] > 0:
            set_constant(a, -INFINITY if is_density else 0, 3)
            continue
        pull = exp(form.last - x[i]) / left[i]
        a.value += (x[i] - y[i]) * is_density
        a.first[2] = (a.first[1] + is_density) * pull
        a.second[2][0], a.second[2][1] = a.second[1][0] * pull, a.second[1][1] * pull
        a.second[2][2] = a.second[1][1] * pull * pull + a.first[2] * (1 + pull)


cdef void cumulative_hazards(const Form* form, const double* x, int n, Wide* out) noexcept nogil:
    cdef Wide[RUN] other
    cdef Wide first, second
    cdef int i
    if form.joining == LOCATED:
        past_location(form, False, x, n, out)
        return
    of_part(form, 0, form.family.log_cumulative, True, x, n, out)
    if form.joining == ALONE:
        return
    of_part(form, 1, form.family.log_cumulative, True, x, n, other)
    for i in range(n):
        if form.joining == COMPETING:
            add_wide(out + i, 1, other + i, 4)
        elif out[i].value + other[i].value < 1e-5:  # the shares would cancel, so F is summed and not S
            early_mixture(form, out + i, other + i)
        else:
            first, second = form.log_shares[0], form.log_shares[1]
            add_wide(&first, -1, out + i, 5)
            add_wide(&second, -1, other + i, 5)
            log_add(&first, &second, 5)
            set_constant(out + i, 0, 5)
            add_wide(out + i, -1, &first, 5)


cdef void early_mixture(const Form* form, Wide* H, Wide* other) noexcept nogil:
    cdef Wide* each
    cdef double F
    cdef int i
    for i in range(2):
        each = other if i else H
        fail_by(each, 5)
        add_wide(each, 1, form.log_shares + i, 5)
    log_add(H, other, 5)
    F = exp(H.value)
    compose(H, -log1p(-F), F / (1 - F), F / (1 - F) / (1 - F), 5)


cdef inline void fail_by(Wide* H, int n) noexcept nogil:
    """Turn a cumulative hazard into the logarithm of the chance of failure."""
    cdef double H_at = H.value, odds = 1 / expm1(H_at)
    if H_at > 700 or not H_at > 1e-150:
        set_constant(H, 0 if H_at > 700 else -INFINITY, n)
    else:
        compose(H, log(-expm1(-H_at)), odds, -odds * (1 + odds), n)


cdef void log_densities(const Form* form, const double* x, int n, Wide* out) noexcept nogil:
    cdef Wide[RUN] other, survived
    cdef int i, part
    if form.joining == LOCATED:
        past_location(form, True, x, n, out)
        return
    of_part(form, 0, form.family.log_density, False, x, n, out)
    if form.joining == ALONE:
        return
    of_part(form, 1, form.family.log_density, False, x, n, other)
    for part in range(2):
        if form.joining == COMPETING:
            of_part(form, 1 - part, form.family.log_cumulative, True, x, n, survived)
        for i in range(n):
            if form.joining == COMPETING:
                add_wide(&other[i] if part else out + i, -1, survived + i, 4)
            else:
                add_wide(&other[i] if part else out + i, 1, form.log_shares + part, 5)
    for i in range(n):
        log_add(out + i, other + i, form.n)


cdef void log_chances(const Form* form, const double* x, const double* width, int n, Wide* out) noexcept nogil:
    cdef Jet[RUN] jets
    cdef Wide[RUN] before
    cdef double[RUN] start
    cdef double middle
    cdef int i
    if form.joining == ALONE:
        log_probability(form.family, &form.parts[0].working, x, width, n, jets)
        widen(form, 0, jets, n, out)
        return
    for i in range(n):
        start[i] = x[i] - width[i] if isfinite(width[i]) else x[i]
    cumulative_hazards(form, x, n, out)
    cumulative_hazards(form, start, n, before)
    for i in range(n):
        if width[i] < NARROW:
            middle = x[i] - width[i] / 2
            log_densities(form, &middle, 1, out + i)
            add_wide(out + i, 1, before + i, form.n)
            out[i].value += log(width[i])
            continue
        if isfinite(width[i]):
            add_wide(out + i, -1, before + i, form.n)
        fail_by(out + i, form.n)
