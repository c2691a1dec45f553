// What R cannot do to a file itself.
#include <cerrno>
#include <memory>
#include <string>
#include <system_error>

#include "convert.h"

#ifndef _WIN32
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>
#endif

// Writes a file or folder through to the disk. Gives what went wrong, or "".
// [[Rcpp::export(rng = false)]]
std::string cpp_sync_file(const std::string& path) {
#ifndef _WIN32
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "r"),
                                                             &std::fclose);
#ifdef F_FULLFSYNC
  // On macOS, fsync() leaves the data in the drive's cache.
  if (file && fcntl(fileno(file.get()), F_FULLFSYNC) == 0) return "";
#endif
  // Some file systems have no sync, and say so by EINVAL.
  if (!file || (fsync(fileno(file.get())) != 0 && errno != EINVAL && errno != ENOTSUP))
    return std::generic_category().message(errno);
#else
  static_cast<void>(path);
#endif
  return "";
}

// Gives a file the owner and group of another, or else the group alone, where that is permitted.
// [[Rcpp::export(rng = false)]]
bool cpp_copy_owner(const std::string& from, const std::string& to) {
#ifndef _WIN32
  struct stat old = {};
  return stat(from.c_str(), &old) == 0 &&
         (chown(to.c_str(), old.st_uid, old.st_gid) == 0 ||
          chown(to.c_str(), static_cast<uid_t>(-1), old.st_gid) == 0);
#else
  return from == to;
#endif
}

// [[Rcpp::export(rng = false)]]
bool cpp_is_plain_file(const std::string& path) {
#ifndef _WIN32
  struct stat found = {};
  return stat(path.c_str(), &found) == 0 && S_ISREG(found.st_mode);
#else
  return !path.empty();
#endif
}
