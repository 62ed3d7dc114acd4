/* The interface between dasim and a model in a shared library, for `name = "plugin"`.
 *
 * The library exports the first three functions below, and any of the others. Each returns 0, or
 * else a code that ends the run. States lie one after another, as in x(size, count) of Fortran.
 * Several instances may be open at once, so whatever depends on a parameter belongs in the
 * instance.
 */
#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { DASIM_PLUGIN_VERSION = 1 }; /* NOLINT(*-enum-size) */

/* Members that the library leaves alone are 0. What they point to must last until dasim_close. */
struct dasim_setup { /* NOLINT(*-identifier-naming) */
  /* Given by dasim. */
  double dt;
  void* host;
  /* The value in the recipe's `parameters`, or else the fallback. Only for use in dasim_open. */
  double (*parameter)(void* host, const char* name, double fallback);

  /* Filled in by the library. */
  int64_t version; /* DASIM_PLUGIN_VERSION */
  int64_t size;
  void* instance;      /* Passed to every other function. */
  int64_t thread_safe; /* If 0, no two calls into the library overlap. */
  int64_t axes;
  const double* coordinates; /* `axes` numbers per variable */
  const double* periods;     /* One per axis, 0 where it does not wrap; null if none does. */
  int64_t observations;      /* How many values dasim_observe gives. */
  const double* observation_coordinates; /* `axes` numbers for each; null if they have no place. */
};

int dasim_open(struct dasim_setup* setup);
/* The state comes filled with standard normal numbers, and must depend on nothing else. */
int dasim_initial_state(void* instance, double* state);
int dasim_advance(void* instance, double* states, int64_t count, double time, int64_t steps);

/* Multiply, in place, by the Jacobian of one step from the state, or by its transpose. */
int dasim_tangent(void* instance, const double* state, double* directions, int64_t count,
                  double time);
int dasim_adjoint(void* instance, const double* state, double* sensitivity, double time);

/* For `operator = "model"`: h of each state, its Jacobian times directions, and the transpose. */
int dasim_observe(void* instance, const double* states, int64_t count, double* values);
int dasim_observe_tangent(void* instance, const double* state, const double* directions,
                          int64_t count, double* changes);
int dasim_observe_adjoint(void* instance, const double* state, const double* sensitivity,
                          double* result);

void dasim_close(void* instance);

#ifdef __cplusplus
}
#endif
