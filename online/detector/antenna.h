/* LISA's response to one voice. At the time t, a channel is the sum over voices of
   Re[a exp(-i Phi(tau))], where tau is the source's time that is heard and a varies slowly. The
   triangle and the voice's frequency are frozen during the delays of TDI, at their middle.
   docs/lisa.md has the equations. Times are in seconds, and frequencies in Hz. */
#ifndef KERRNIT_ONLINE_DETECTOR_ANTENNA_H
#define KERRNIT_ONLINE_DETECTOR_ANTENNA_H

#include "online/detector/lisa.h"
#include "online/voices/section.h"

/* The detector, for waves that are polarised along u and v. The manual calls their direction k. */
typedef struct {
    const kerrnit_lisa *lisa;
    double travel[3], u[3], v[3];
    double lag; /* delta, the middle of the delays */
} antenna;

/* For a source at the ecliptic colatitude qS and longitude phiS. */
antenna antenna_towards(const kerrnit_lisa *lisa, double qS, double phiS);

/* tau at t, and its inverse. They differ by less than ten minutes. */
double antenna_source_time(const antenna *self, double t);
double antenna_arrival_time(const antenna *self, double tau);

/* The geometry at one time, for each spacecraft or arm. */
typedef struct {
    double tau, doppler;    /* and dtau/dt */
    double lead[3];         /* k.(x_i - x_0) - delta */
    double arm[3];          /* L */
    double cosine[3];       /* c = k.n, for n from spacecraft i + 1 to spacecraft i */
    double complex zeta[3]; /* (n.u + i n.v)^2, over its modulus */
    int generation, sign;
} antenna_pose;

antenna_pose antenna_at(const antenna *self, double t);

/* The a of X, Y and Z in doubles, for the *heard* frequency f: the source's, times doppler. */
void antenna_response(const antenna_pose *pose, double f, voice amplitudes, double complex XYZ[3]);

/* ---- Eight voices at once, for a HOT_KERNEL. Errors are 1e-6 of X's size at 3 mHz, and grow as
   1 / f below that, which is too much for T. ---- */

/* A pose, rounded once for all the groups that use it. */
typedef struct {
    float lead[3], arm[3], cosine[3], zeta_re[3], zeta_im[3];
    bool second_generation;
} pose_floats;

/* Every a is multiplied by `gain`, such as the window times the fade. */
pose_floats pose_rounded(const antenna_pose *pose, double gain);

/* The a of A and E, from those of X, Y and Z as in antenna_response. */
static inline channel_floats group_response(const pose_floats *pose, floats f,
                                            voice_floats amplitudes) {
    const complex_floats U = amplitudes.U, V = amplitudes.V;
    const complex_floats plus = {U.re + V.re, U.im + V.im}, cross = {V.im - U.im, U.re - V.re};
    complex_floats P[3], D[3], outward[3], inward[3], M[3];
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        P[i] = floats_circle(f * pose->lead[i]);
        D[i] = floats_circle(f * pose->arm[i]);
    }
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        /* R_ij / D = (zeta U + conj(zeta) V) [c P_j + (i sin - c cos) P_i], with D = cos + i sin */
        const complex_floats near = P[i], far = P[(i + 1) % 3];
        const float c = pose->cosine[i];
        const complex_floats strain = {pose->zeta_re[i] * plus.re + pose->zeta_im[i] * cross.re,
                                       pose->zeta_re[i] * plus.im + pose->zeta_im[i] * cross.im};
        const complex_floats out = floats_product((complex_floats){-c * D[i].re, D[i].im}, near);
        const complex_floats in = floats_product((complex_floats){c * D[i].re, D[i].im}, far);
        outward[i] =
            floats_product(strain, (complex_floats){out.re + c * far.re, out.im + c * far.im});
        inward[i] =
            floats_product(strain, (complex_floats){in.re - c * near.re, in.im - c * near.im});
    }
#pragma GCC unroll 3
    for (int i = 0; i < 3; i++) {
        /* 1 - D^2 = -2i D Im(D), which keeps its digits. The constants are in the pose's zeta. */
        const int back = (i + 2) % 3;
        const complex_floats both = floats_product(D[i], D[back]);
        const complex_floats first = floats_product(
            both, (complex_floats){D[i].im * inward[back].re - D[back].im * outward[i].re,
                                   D[i].im * inward[back].im - D[back].im * outward[i].im});
        M[i] = floats_product(first, pose->second_generation
                                         ? (complex_floats){both.re * both.im, both.im * both.im}
                                         : (complex_floats){{0}, floats_of(1)});
    }
    const float root_half = (float)M_SQRT1_2, root_sixth = 0.408248290f;
    return (channel_floats){{(M[2].re - M[0].re) * root_half, (M[2].im - M[0].im) * root_half},
                            {(M[0].re - 2 * M[1].re + M[2].re) * root_sixth,
                             (M[0].im - 2 * M[1].im + M[2].im) * root_sixth}};
}

#endif
