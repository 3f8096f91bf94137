! A Fortran host that owns the mesh and the time loop, and leaves the rest to a case. At each step it
! computes a velocity at its vertices, as a flow solver would.
!
!   gfortran $(pkg-config --variable=fortran_module gslg) coupling.f90 $(pkg-config --libs gslg)
program coupling
  use, intrinsic :: iso_fortran_env, only: error_unit
  use gslg
  implicit none

  integer, parameter :: n = 64, vertices = (n + 1)**2
  real(c_double), parameter :: pi = acos(-1d0)
  character, parameter :: eol = new_line('a')
  character(*), parameter :: description = &
    'mesh: {from_host: true}' // eol // &
    'diffusivity: 1e-4' // eol // &
    'initial: exp(-50*((x - 0.5)^2 + (y - 0.75)^2))' // eol // &
    'time: {end: 1, steps: 100}' // eol // &
    'scheme: {feet: rk4, form: conservative}'

  real(c_double) :: points(2, vertices), velocity(2, vertices), tracer(vertices)
  integer(c_int32_t) :: cells(3, 2*n*n)
  integer(c_int64_t) :: step, steps
  type(c_ptr) :: mesh, study, solver
  type(gslg_options) :: options
  type(gslg_measures) :: measures
  type(gslg_error) :: error

  call make_grid()
  call check(gslg_case_parse(gslg_string('coupling'), gslg_string(description), threads=0, &
                             listener=c_null_funptr, context=c_null_ptr, made=study, error=error))
  call check(gslg_mesh_create(2, vertices, points, size(cells, 2), cells, mesh, error))
  call check(gslg_case_give_mesh(study, mesh, error))
  call check(gslg_case_get_options(study, options, steps, error))
  call check(gslg_case_get_solver(study, solver, error))

  do step = 1, steps
    call solve_flow(step*options%step)
    call check(gslg_solver_set_velocity(solver, velocity, error))
    call check(gslg_case_step(study, error))
    call check(gslg_solver_get_values(solver, 0, tracer, error)) ! by the host's own vertices
  end do

  call check(gslg_solver_measure(solver, 0, measures, error))
  print '(a, f14.12, a, f4.2)', 'mass kept: ', measures%mass/measures%mass_initial, &
    '; tracer at (0.5, 0.75): ', tracer(1 + 3*n/4*(n + 1) + n/2)
  call gslg_case_destroy(study)

contains

  subroutine check(status)
    integer(c_int), intent(in) :: status
    if (status == GSLG_OK) return
    write (error_unit, '(a)') gslg_message(error)
    stop 1
  end subroutine

  ! The library counts vertices from 0.
  subroutine make_grid()
    integer :: i, j, v
    do j = 0, n
      do i = 0, n
        v = j*(n + 1) + i
        points(:, v + 1) = real([i, j], c_double)/n
        if (i == n .or. j == n) cycle
        cells(:, 2*(j*n + i) + 1) = [v, v + 1, v + n + 2]
        cells(:, 2*(j*n + i) + 2) = [v, v + n + 2, v + n + 1]
      end do
    end do
  end subroutine

  ! A vortex that slows down and turns back.
  subroutine solve_flow(t)
    real(c_double), intent(in) :: t
    associate (x => pi*points(1, :), y => pi*points(2, :))
      velocity(1, :) = cos(pi*t)*sin(x)*cos(y)
      velocity(2, :) = -cos(pi*t)*cos(x)*sin(y)
    end associate
  end subroutine

end program
