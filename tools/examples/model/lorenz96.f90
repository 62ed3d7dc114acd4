! Lorenz-96 as a plug-in, with only what is required and a geometry.
module lorenz96
  use, intrinsic :: iso_c_binding
  implicit none
  private

  integer, parameter :: n = 40

  ! struct dasim_setup of dasim/plugin.h.
  type, bind(c) :: dasim_setup
    real(c_double) :: dt
    type(c_ptr) :: host
    type(c_funptr) :: parameter
    integer(c_int64_t) :: version, size
    type(c_ptr) :: instance
    integer(c_int64_t) :: thread_safe, axes
    type(c_ptr) :: coordinates, periods
    integer(c_int64_t) :: observations
    type(c_ptr) :: observation_coordinates
  end type

  abstract interface
    real(c_double) function parameter_value(host, name, fallback) bind(c)
      import :: c_ptr, c_char, c_double
      type(c_ptr), value :: host
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: fallback
    end function
  end interface

  type :: ring_model
    real(c_double) :: dt, forcing, positions(n), period
  end type

  public :: dasim_open, dasim_close, dasim_initial_state, dasim_advance

contains

  integer(c_int) function dasim_open(setup) bind(c)
    type(dasim_setup), intent(inout) :: setup
    type(ring_model), pointer :: ring
    procedure(parameter_value), pointer :: parameter
    integer :: i

    call c_f_procpointer(setup%parameter, parameter)
    allocate (ring)
    ring = ring_model(setup%dt, parameter(setup%host, "forcing"//c_null_char, 8.0_c_double), [(i, i=0, n - 1)], n)
    setup%version = 1
    setup%size = n
    setup%instance = c_loc(ring)
    setup%axes = 1
    setup%coordinates = c_loc(ring%positions)
    setup%periods = c_loc(ring%period)
    dasim_open = 0
  end function

  subroutine dasim_close(instance) bind(c)
    type(c_ptr), value :: instance
    type(ring_model), pointer :: ring

    call c_f_pointer(instance, ring)
    deallocate (ring)
  end subroutine

  integer(c_int) function dasim_initial_state(instance, state) bind(c)
    type(c_ptr), value :: instance
    real(c_double), intent(inout) :: state(n, 1)

    dasim_initial_state = dasim_advance(instance, state, 1_c_int64_t, 0.0_c_double, 1000_c_int64_t)
  end function

  integer(c_int) function dasim_advance(instance, x, count, time, steps) bind(c)
    type(c_ptr), value :: instance
    integer(c_int64_t), value :: count, steps
    real(c_double), intent(inout) :: x(n, count)
    real(c_double), value :: time
    type(ring_model), pointer :: ring
    real(c_double), dimension(n) :: k1, k2, k3, k4
    integer(c_int64_t) :: j, step

    call c_f_pointer(instance, ring)
    do j = 1, count
      do step = 1, steps
        k1 = tendency(x(:, j), ring%forcing)
        k2 = tendency(x(:, j) + ring%dt/2*k1, ring%forcing)
        k3 = tendency(x(:, j) + ring%dt/2*k2, ring%forcing)
        k4 = tendency(x(:, j) + ring%dt*k3, ring%forcing)
        x(:, j) = x(:, j) + ring%dt/6*(k1 + 2*k2 + 2*k3 + k4)
      end do
    end do
    dasim_advance = 0
  end function

  pure function tendency(x, forcing)
    real(c_double), intent(in) :: x(n), forcing
    real(c_double) :: tendency(n)

    tendency = (cshift(x, 1) - cshift(x, -2))*cshift(x, -1) - x + forcing
  end function

end module
