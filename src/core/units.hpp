#pragma once
#include <compare>
#include <string_view>
#include <type_traits>

namespace anamo {

/// An SI value with its dimension as powers of metre, second, ampere, volt and kelvin.
template <int Metre, int Second, int Ampere, int Volt, int Kelvin = 0>
struct Quantity {
    double si = 0;
    constexpr Quantity() = default;
    constexpr explicit Quantity(double value) : si{value} {}
    constexpr auto operator<=>(const Quantity&) const = default;

    constexpr Quantity& operator+=(Quantity other) {
        si += other.si;
        return *this;
    }
    friend constexpr Quantity operator+(Quantity a, Quantity b) { return Quantity{a.si + b.si}; }
    friend constexpr Quantity operator-(Quantity a, Quantity b) { return Quantity{a.si - b.si}; }
    friend constexpr Quantity operator-(Quantity a) { return Quantity{-a.si}; }
    friend constexpr Quantity operator*(Quantity a, double k) { return Quantity{a.si * k}; }
    friend constexpr Quantity operator*(double k, Quantity a) { return Quantity{a.si * k}; }
    friend constexpr Quantity operator/(Quantity a, double k) { return Quantity{a.si / k}; }
    friend constexpr auto operator/(double k, Quantity a) {
        return Quantity<-Metre, -Second, -Ampere, -Volt, -Kelvin>{k / a.si};
    }
};

template <int M, int S, int A, int V, int K, int M2, int S2, int A2, int V2, int K2>
constexpr auto operator*(Quantity<M, S, A, V, K> a, Quantity<M2, S2, A2, V2, K2> b) {
    if constexpr (M == -M2 && S == -S2 && A == -A2 && V == -V2 && K == -K2) {
        return a.si * b.si;
    } else {
        return Quantity<M + M2, S + S2, A + A2, V + V2, K + K2>{a.si * b.si};
    }
}

template <int M, int S, int A, int V, int K, int M2, int S2, int A2, int V2, int K2>
constexpr auto operator/(Quantity<M, S, A, V, K> a, Quantity<M2, S2, A2, V2, K2> b) {
    if constexpr (M == M2 && S == S2 && A == A2 && V == V2 && K == K2) {
        return a.si / b.si;
    } else {
        return Quantity<M - M2, S - S2, A - A2, V - V2, K - K2>{a.si / b.si};
    }
}

using Length = Quantity<1, 0, 0, 0>;
using Area = Quantity<2, 0, 0, 0>;
using Time = Quantity<0, 1, 0, 0>;
using Frequency = Quantity<0, -1, 0, 0>;
using Current = Quantity<0, 0, 1, 0>;
using Voltage = Quantity<0, 0, 0, 1>;
using Temperature = Quantity<0, 0, 0, 0, 1>;
using Charge = Quantity<0, 1, 1, 0>;
using Capacitance = Quantity<0, 1, 1, -1>;
using CapacitancePerLength = Quantity<-1, 1, 1, -1>;
using CapacitancePerArea = Quantity<-2, 1, 1, -1>;
using Resistance = Quantity<0, 0, -1, 1>;
using Conductance = Quantity<0, 0, 1, -1>;
using Power = Quantity<0, 0, 1, 1>;
using Energy = Quantity<0, 1, 1, 1>;
using VoltageLength = Quantity<1, 0, 0, 1>;

/// The SI symbol that users write and tables print.
template <class Q>
constexpr std::string_view unit_symbol() {
    if (std::is_same_v<Q, Length>) return "m";
    if (std::is_same_v<Q, Area>) return "m2";
    if (std::is_same_v<Q, Time>) return "s";
    if (std::is_same_v<Q, Frequency>) return "Hz";
    if (std::is_same_v<Q, Current>) return "A";
    if (std::is_same_v<Q, Voltage>) return "V";
    if (std::is_same_v<Q, Temperature>) return "K";
    if (std::is_same_v<Q, Capacitance>) return "F";
    if (std::is_same_v<Q, CapacitancePerLength>) return "F/m";
    if (std::is_same_v<Q, CapacitancePerArea>) return "F/m2";
    if (std::is_same_v<Q, Resistance>) return "ohm";
    if (std::is_same_v<Q, Power>) return "W";
    if (std::is_same_v<Q, Energy>) return "J";
    if (std::is_same_v<Q, VoltageLength>) return "V m";
    return "";
}

}  // namespace anamo
