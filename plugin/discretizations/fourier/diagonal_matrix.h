// Functions of an operator that is diagonal in the Fourier modes: tables of their values.
#pragma once

#include "discretizations/fourier/modes.h"

#include <trigwave/discretization.h>

namespace trigwave {

std::unique_ptr<OperatorMatrix> diagonal_wave_matrix(const Modes &modes, double speed_squared,
                                                     double mass_squared, int rows, int columns,
                                                     const WaveFunctions &functions);

std::unique_ptr<OperatorMatrix> diagonal_transport_matrix(const Modes &modes,
                                                          const std::array<double, 3> &velocity,
                                                          int rows, int columns,
                                                          const TransportFunctions &functions);

std::unique_ptr<OperatorMatrix> diagonal_symbol_matrix(const Modes &modes,
                                                       const Communicator &ranks,
                                                       std::span<const Multiplier> operators,
                                                       int rows, int columns,
                                                       const SymbolFunctions &functions);

} // namespace trigwave
