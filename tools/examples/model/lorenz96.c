/* Lorenz-96 as a plug-in, with everything optional: a geometry, derivatives and an operator. */
#include <dasim/plugin.h>
#include <stdlib.h>
#include <string.h>

enum { size = 40, stages = 4 };

struct Ring {
  double dt;
  double forcing;
  double positions[size];
  double period;
};

typedef void Slope(const struct Ring* ring, const double* x, const double* d, double* result);

static double at(const double* x, int i) { return x[(i + size) % size]; }

static void tendency(const struct Ring* ring, const double* unused, const double* x, double* f) {
  (void)unused;
  for (int i = 0; i < size; ++i)
    f[i] = ((at(x, i + 1) - at(x, i - 2)) * at(x, i - 1)) - x[i] + ring->forcing;
}

static void tangent(const struct Ring* ring, const double* x, const double* d, double* f) {
  (void)ring;
  for (int i = 0; i < size; ++i) {
    f[i] = ((at(d, i + 1) - at(d, i - 2)) * at(x, i - 1)) +
           ((at(x, i + 1) - at(x, i - 2)) * at(d, i - 1)) - d[i];
  }
}

static void adjoint(const struct Ring* ring, const double* x, const double* d, double* f) {
  (void)ring;
  for (int i = 0; i < size; ++i) {
    f[i] = (at(d, i - 1) * at(x, i - 2)) - (at(d, i + 2) * at(x, i + 1)) +
           (at(d, i + 1) * (at(x, i + 2) - at(x, i - 1))) - d[i];
  }
}

/* One Runge-Kutta step of y, whose stages go into `visited`. The slope of stage s may depend on
 * about[s]. With the stages of the state this is the tangent, and with those reversed the adjoint.
 */
static void step(const struct Ring* ring, Slope* slope, double (*about)[size], int reversed,
                 double* y, double (*visited)[size]) {
  static const double lead[stages] = {0, 0.5, 0.5, 1};
  static const double weight[stages] = {1, 2, 2, 1};
  double k[size] = {0};
  double sum[size] = {0};
  for (int s = 0; s < stages; ++s) {
    for (int i = 0; i < size; ++i) visited[s][i] = y[i] + (lead[s] * ring->dt * k[i]);
    slope(ring, about[reversed ? stages - 1 - s : s], visited[s], k);
    for (int i = 0; i < size; ++i) sum[i] += weight[s] * k[i];
  }
  for (int i = 0; i < size; ++i) y[i] += ring->dt / 6 * sum[i];
}

static void linear_step(const struct Ring* ring, const double* state, int transposed, double* d) {
  double x[size];
  double path[stages][size];
  double scratch[stages][size];
  memcpy(x, state, sizeof x);
  step(ring, tendency, path, 0, x, path);
  step(ring, transposed ? adjoint : tangent, path, transposed, d, scratch);
}

int dasim_open(struct dasim_setup* setup) {
  struct Ring* ring = malloc(sizeof *ring);
  if (ring == NULL) return 1;
  ring->dt = setup->dt;
  ring->forcing = setup->parameter(setup->host, "forcing", 8);
  ring->period = size;
  for (int i = 0; i < size; ++i) ring->positions[i] = i;
  setup->version = DASIM_PLUGIN_VERSION;
  setup->size = size;
  setup->instance = ring;
  setup->thread_safe = 1;
  setup->axes = 1;
  setup->coordinates = ring->positions;
  setup->periods = &ring->period;
  setup->observations = size;
  setup->observation_coordinates = ring->positions;
  return 0;
}

void dasim_close(void* instance) { free(instance); }

int dasim_initial_state(void* instance, double* state) {
  return dasim_advance(instance, state, 1, 0, 1000);
}

int dasim_advance(void* instance, double* states, int64_t count, double time, int64_t steps) {
  (void)time;
  double path[stages][size];
  for (int64_t j = 0; j < count; ++j) {
    for (int64_t s = 0; s < steps; ++s)
      step(instance, tendency, path, 0, states + (j * size), path);
  }
  return 0;
}

int dasim_tangent(void* instance, const double* state, double* directions, int64_t count,
                  double time) {
  (void)time;
  for (int64_t j = 0; j < count; ++j) linear_step(instance, state, 0, directions + (j * size));
  return 0;
}

int dasim_adjoint(void* instance, const double* state, double* sensitivity, double time) {
  (void)time;
  linear_step(instance, state, 1, sensitivity);
  return 0;
}

/* An instrument whose response bends: x + x^2 / 20. Its Jacobian is diagonal. */
int dasim_observe(void* instance, const double* states, int64_t count, double* values) {
  (void)instance;
  for (int64_t i = 0; i < count * size; ++i) values[i] = states[i] * (1 + states[i] / 20);
  return 0;
}

int dasim_observe_tangent(void* instance, const double* state, const double* directions,
                          int64_t count, double* changes) {
  (void)instance;
  for (int64_t i = 0; i < count * size; ++i)
    changes[i] = (1 + state[i % size] / 10) * directions[i];
  return 0;
}

int dasim_observe_adjoint(void* instance, const double* state, const double* sensitivity,
                          double* result) {
  return dasim_observe_tangent(instance, state, sensitivity, 1, result);
}
