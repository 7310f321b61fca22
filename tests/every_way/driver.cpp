// Solves the jobs on standard input through the C++ wrapper. test_every_way.py describes them and judges the disks.
#include <fstream>
#include <hcroots.hpp>
#include <iostream>
#include <sstream>

using hcroots::Polynomial;
using Words = std::vector<std::string>;

// A count, and then so many words.
static Words list(std::istream &job) {
    std::size_t len;
    job >> len;
    Words words(len);
    for (std::string &word : words) job >> word;
    return words;
}

static Polynomial family(std::istream &job) {
    std::string way, path, relative, absolute;
    std::uint32_t flags;
    job >> way >> path >> flags >> relative >> absolute;
    const Words ends = list(job), re = list(job), im = list(job), powers = list(job), bars = list(job);
    std::vector<hcroots::Complex> z;
    std::vector<std::uint64_t> whole;
    std::vector<double> bar;
    for (std::size_t k = 0; k < re.size(); k++) z.emplace_back(std::stod(re[k]), std::stod(im[k])), whole.push_back(std::stoul(powers[k]));
    for (const std::string &text : bars) bar.push_back(std::stod(text));

    if (way == "doubles") {
        const auto f = ends.empty() ? Polynomial::from_complex(z) : Polynomial::from_chebyshev_complex(z, std::stod(ends[0]), std::stod(ends[1]));
        return f.with_errors(std::stod(relative), std::stod(absolute), bar);
    }
    std::ostringstream contents;
    contents << std::ifstream(path, std::ios::binary).rdbuf();
    auto f = way == "text"     ? Polynomial::parse(contents.str(), flags)
             : way == "sparse" ? Polynomial::from_sparse(whole, re, im)
                               : Polynomial::from_strings(re, im, ends.empty() ? HCROOTS_FORM_MONOMIAL : HCROOTS_FORM_CHEBYSHEV);
    // The bars come first here, and the interval first in the other drivers.
    if (way == "strings") f = f.with_errors_strings(relative, absolute, bars);
    else f = f.with_listed_errors_strings(bars).with_errors_strings(relative, absolute);
    return ends.empty() ? f : f.on_interval(ends[0], ends[1]);
}

static void print(hcroots_status status, const hcroots::Roots &roots) {
    std::cout << status;
    for (const hcroots::Disk &disk : roots.disks())
        std::cout << ' ' << disk.center.real() << ' ' << disk.center.imag() << ' ' << disk.radius << ' ' << disk.count;
}

int main() {
    std::cout.precision(17);
    for (std::string line; std::getline(std::cin, line); std::cout << '\n') {
        std::istringstream job(line);
        try {
            print(HCROOTS_OK, hcroots::solve(family(job)));
        } catch (const hcroots::Stopped &stop) {
            print(stop.status(), stop.proved());
        } catch (const hcroots::Error &error) {
            std::cout << error.status();
        }
    }
}
