/* The few functions that a program about memory tends to need. */
#pragma once

#define M_PI     3.14159265358979323846
#define M_E      2.71828182845904523536
#define HUGE_VAL __builtin_inf()
#define INFINITY __builtin_inff()
#define NAN      __builtin_nanf("")

#define isnan(x)    __builtin_isnan(x)
#define isinf(x)    __builtin_isinf(x)
#define isfinite(x) __builtin_isfinite(x)

double fabs(double x);
double floor(double x);
double ceil(double x);
double round(double x);
double sqrt(double x);
double log(double x);
double log2(double x);
double log10(double x);
double exp(double x);
double pow(double x, double y);
double trunc(double x);
double sin(double x);
double cos(double x);
double tan(double x);
double atan(double x);
double atan2(double y, double x);
double fmin(double x, double y);
double fmax(double x, double y);
double fmod(double x, double y);
float fabsf(float x);
float sqrtf(float x);
