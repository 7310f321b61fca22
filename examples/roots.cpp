// Roots, more digits, values and condition numbers from C++.
#include <hcroots.hpp>
#include <iostream>

int main() try {
    const auto poly = hcroots::Polynomial::from_expression("(x - 1/3)^2 (x^3 - 2)");
    const auto roots = hcroots::solve(poly);
    for (const hcroots::Disk &disk : roots.disks())
        std::cout << disk.center << " +/- " << disk.radius << ", multiplicity " << disk.count << '\n';

    const auto precise = roots.refine(hcroots::Options().bits(200));
    std::cout << "The cube root of 2 is " << precise.decimal(precise.size() - 1).re << '\n';
    std::cout << "log2 of its condition number is " << roots.condition().back().relative_1 << '\n';

    const std::vector<std::complex<double>> points{{0, 1}, {2, 0}};
    for (const auto &value : hcroots::Approximation(poly, 40).evaluate(points).values) std::cout << value << '\n';
} catch (const hcroots::Error &error) {
    std::cerr << error.what() << '\n';
    return 1;
}
