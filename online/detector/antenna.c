#include "online/detector/antenna.h"

static double dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

antenna antenna_towards(const kerrnit_lisa *lisa, double qS, double phiS) {
    const double cos_q = cos(qS), sin_q = sin(qS), cos_phi = cos(phiS), sin_phi = sin(phiS);
    return (antenna){.lisa = lisa,
                     .travel = {-sin_q * cos_phi, -sin_q * sin_phi, -cos_q},
                     .u = {sin_phi, -cos_phi, 0},
                     .v = {-cos_q * cos_phi, -cos_q * sin_phi, sin_q},
                     .lag = 2 * lisa->parameters.generation * ARM_LENGTH};
}

double antenna_source_time(const antenna *self, double t) {
    double velocity[3];
    const formation now = constellation_at(&self->lisa->orbits, t - self->lag, velocity);
    return t - self->lag - dot(self->travel, now.centre);
}

double antenna_arrival_time(const antenna *self, double tau) {
    double t = tau;
    for (int round = 0; round < 4; round++) /* each gains the factor v / c = 1e-4 */
        t += tau - antenna_source_time(self, t);
    return t;
}

antenna_pose antenna_at(const antenna *self, double t) {
    double velocity[3];
    const formation now = constellation_at(&self->lisa->orbits, t - self->lag, velocity);
    antenna_pose pose = {.tau = t - self->lag - dot(self->travel, now.centre),
                         .doppler = 1 - dot(self->travel, velocity),
                         .generation = self->lisa->parameters.generation,
                         .sign = self->lisa->parameters.sign};
    for (int i = 0; i < 3; i++) {
        const double *to = now.offset[i], *from = now.offset[(i + 1) % 3];
        const double n[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
        const double u = dot(n, self->u), v = dot(n, self->v), across = u * u + v * v;
        pose.lead[i] = dot(self->travel, to) - self->lag;
        pose.arm[i] = now.arm[i];
        pose.cosine[i] = dot(self->travel, n) / sqrt(dot(n, n));
        pose.zeta[i] = across > 0 ? (u * u - v * v + 2 * I * u * v) / across : 1;
    }
    return pose;
}

void antenna_response(const antenna_pose *pose, double f, voice amplitudes, double complex XYZ[3]) {
    double complex P[3], D[3], outward[3], inward[3]; /* the last two are R_ij and R_ji */
    for (int i = 0; i < 3; i++) {
        P[i] = turned(f * pose->lead[i]);
        D[i] = i > 0 && pose->arm[i] == pose->arm[0] ? D[0] : turned(f * pose->arm[i]);
    }
    for (int i = 0; i < 3; i++) {
        const double complex near = P[i], far = P[(i + 1) % 3], round_trip = D[i] * D[i];
        const double complex strain =
            pose->zeta[i] * amplitudes.U + conj(pose->zeta[i]) * amplitudes.V;
        const double c = pose->cosine[i];
        outward[i] = strain * (c * D[i] * far + ((1 - c) * round_trip - (1 + c)) / 2 * near);
        inward[i] = strain * (-c * D[i] * near + ((1 + c) * round_trip - (1 - c)) / 2 * far);
    }
    for (int i = 0; i < 3; i++) {
        const int back = (i + 2) % 3;
        const double complex ahead = D[i] * D[i], behind = D[back] * D[back];
        XYZ[i] = pose->sign * ((1 - ahead) * inward[back] - (1 - behind) * outward[i]);
        if (pose->generation == 2)
            XYZ[i] *= 1 - ahead * behind;
    }
}

pose_floats pose_rounded(const antenna_pose *pose, double gain) {
    /* Each generation has a factor 1 - D^2 = -2i D Im(D). */
    const double constant = -2 * pose->generation * pose->sign * gain;
    pose_floats rounded = {.second_generation = pose->generation == 2};
    for (int i = 0; i < 3; i++) {
        rounded.lead[i] = (float)pose->lead[i];
        rounded.arm[i] = (float)pose->arm[i];
        rounded.cosine[i] = (float)pose->cosine[i];
        rounded.zeta_re[i] = (float)(constant * creal(pose->zeta[i]));
        rounded.zeta_im[i] = (float)(constant * cimag(pose->zeta[i]));
    }
    return rounded;
}
