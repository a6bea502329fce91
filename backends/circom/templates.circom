// section Bits
// The n bits of a value in [0, 2^n), least first. No other value satisfies it, for n <= 253.
template Bits(n) {
    signal input in;
    signal output out[n];
    var sum = 0;
    for (var i = 0; i < n; i++) {
        out[i] <-- (in >> i) & 1;
        out[i] * (out[i] - 1) === 0;
        sum += out[i] * 2 ** i;
    }
    sum === in;
}

// section Fits Bits
// Requires 0 <= in < 2^n.
template Fits(n) {
    signal input in;
    if (n == 0) {
        in === 0;
    } else {
        _ <== Bits(n)(in);
    }
}

// section IsZero
// If in is 0, out is 1 whatever the inverse. Otherwise the last constraint forces out to 0.
template IsZero() {
    signal input in;
    signal output out;
    signal inverse <-- in != 0 ? 1 / in : 0;
    out <== 1 - in * inverse;
    in * out === 0;
}

// section Invert
// The field inverse. Zero has none, and is refused.
template Invert() {
    signal input in;
    signal output out;
    out <-- in != 0 ? 1 / in : 0;
    out * in === 1;
}

// section Divide Bits Fits
// floor(a / (d * 2^shift)) for 1 <= d <= 2^n, where the quotient is at least `least`.
// The caller must bound the quotient, so that multiplying it back cannot wrap.
template Divide(shift, n, least) {
    signal input a;
    signal input d;
    signal output q;
    var divisor = d * 2 ** shift;
    q <-- (a - least * divisor) \ divisor + least;
    signal remainder <== a - q * divisor;
    if (shift + n == 0) {
        remainder === 0;
    } else {
        signal bits[shift + n] <== Bits(shift + n)(remainder);
        var high = 0;
        for (var i = 0; i < n; i++) {
            high += bits[shift + i] * 2 ** i;
        }
        Fits(n)(d - 1 - high);
    }
}

// section Gaps
// How far each value lies below the largest. One gap must be 0.
// The caller must require that no gap is negative.
template Gaps(n) {
    signal input in[n];
    signal output out[n];
    var best = in[0];
    for (var i = 1; i < n; i++) {
        best = in[i] > best ? in[i] : best;
    }
    signal largest <-- best;
    signal product[n];
    for (var i = 0; i < n; i++) {
        out[i] <== largest - in[i];
        if (i == 0) {
            product[i] <== out[i];
        } else {
            product[i] <== product[i - 1] * out[i];
        }
    }
    product[n - 1] === 0;
}

// section Monomials
// out[m] is the product of the bits that are set in m. A table is a weighted sum of these.
template Monomials(n) {
    signal input bits[n];
    signal output out[2 ** n];
    out[0] <== 1;
    for (var i = 0; i < n; i++) {
        out[2 ** i] <== bits[i];
        for (var m = 1; m < 2 ** i; m++) {
            out[2 ** i + m] <== out[m] * bits[i];
        }
    }
}

// section Halves Bits Fits
// The low 127 bits of a field element, and the rest. Subtracting them from p - 1, half by half
// with a borrow, shows that they spell the element itself and not the element plus p.
template Halves() {
    signal input in;
    signal output out[2];
    out[1] <-- in >> 127;
    out[0] <== in - out[1] * 2 ** 127;
    Fits(127)(out[0]);
    Fits(127)(out[1]);
    signal low[128] <== Bits(128)((-1) % 2 ** 127 + 2 ** 127 - out[0]);
    Fits(127)(((-1) >> 127) - out[1] - 1 + low[127]);
}

// section MatMul
// The product of an m x k and a k x n matrix, each row by row. The first `pairs` pairs of terms
// use Winograd's identity: a0*b0 + a1*b1 = (a0 + b1)*(a1 + b0) - a0*a1 - b0*b1.
template MatMul(m, k, n, pairs) {
    signal input a[m * k];
    signal input b[k * n];
    signal output out[m * n];
    signal ofRow[m][pairs];
    signal ofColumn[n][pairs];
    signal term[m][n][k - pairs];
    for (var p = 0; p < pairs; p++) {
        for (var i = 0; i < m; i++) {
            ofRow[i][p] <== a[i * k + 2 * p] * a[i * k + 2 * p + 1];
        }
        for (var j = 0; j < n; j++) {
            ofColumn[j][p] <== b[2 * p * n + j] * b[(2 * p + 1) * n + j];
        }
    }
    for (var i = 0; i < m; i++) {
        for (var j = 0; j < n; j++) {
            var sum = 0;
            for (var p = 0; p < pairs; p++) {
                term[i][j][p] <== (a[i * k + 2 * p] + b[(2 * p + 1) * n + j]) * (a[i * k + 2 * p + 1] + b[2 * p * n + j]);
                sum += term[i][j][p] - ofRow[i][p] - ofColumn[j][p];
            }
            for (var t = 2 * pairs; t < k; t++) {
                term[i][j][t - pairs] <== a[i * k + t] * b[t * n + j];
                sum += term[i][j][t - pairs];
            }
            out[i * n + j] <== sum;
        }
    }
}

// section Poseidon
template FifthPower() {
    signal input in;
    signal output out;
    signal square <== in * in;
    signal fourth <== square * square;
    out <== fourth * in;
}

// Poseidon as published, on t lanes with 8 full rounds. It equals circomlib's PoseidonEx with
// the domain as the initial state. C holds the round constants, and M the mixing matrix.
template Poseidon(t, partialRounds, C, M, domain) {
    signal input in[t - 1];
    signal output out;
    component sbox[8 * t + partialRounds];
    var used = 0;
    var state[t];
    state[0] = domain;
    for (var i = 1; i < t; i++) {
        state[i] = in[i - 1];
    }
    for (var r = 0; r < 8 + partialRounds; r++) {
        var next[t];
        for (var j = 0; j < t; j++) {
            var lane = state[j] + C[r * t + j];
            if (j == 0 || r < 4 || r >= 4 + partialRounds) {
                sbox[used] = FifthPower();
                sbox[used].in <== lane;
                lane = sbox[used].out;
                used++;
            }
            for (var i = 0; i < t; i++) {
                next[i] += M[i * t + j] * lane;
            }
        }
        state = next;
    }
    out <== state[0];
}
