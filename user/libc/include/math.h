/* The few functions that a program about memory tends to need. */
#pragma once

#define M_PI     3.14159265358979323846
#define INFINITY __builtin_inff()
#define NAN      __builtin_nanf("")

#define isnan(x) __builtin_isnan(x)
#define isinf(x) __builtin_isinf(x)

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
