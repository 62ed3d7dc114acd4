#include <fmt/format.h>

#include "api/data_folder.hpp"
#include "api/manual.hpp"
#include "commands.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "log.hpp"

namespace dasim::app {
namespace {

struct NewFlags {
  std::filesystem::path file;
  std::string model = "lorenz96";
  std::string method = "etkf";
  std::string example;
};

void write_starter(const NewFlags& flags) {
  if (!flags.example.empty()) {
    log_info(fmt::format("wrote {}",
                         join(copy_example(flags.example, flags.file.empty() ? "." : flags.file))));
    return;
  }
  const std::string text = starter_recipe(flags.model, flags.method);
  if (flags.file.empty()) {
    fmt::print("{}", text);
    return;
  }
  if (std::filesystem::exists(flags.file)) {
    throw InputError(Origin{flags.file.string()}, "exists already; name another file");
  }
  write_text_file(flags.file, text);
  log_info(fmt::format("wrote {0}; run it with `dasim run {0}`", flags.file.string()));
}

}  // namespace

void add_new_command(CLI::App& app) {
  const auto flags = std::make_shared<NewFlags>();
  CLI::App* command = app.add_subcommand("new", "Write a commented recipe to start from");
  command->add_option("FILE", flags->file, "Where to write it (default: standard output)");
  command->add_option("--model", flags->model, "Its model (default lorenz96)")->type_name("NAME");
  command->add_option("--method", flags->method, "Its method (default etkf)")->type_name("NAME");
  command
      ->add_option("--example", flags->example,
                   "Copy a shipped example, such as winds, into this folder or FILE")
      ->type_name("NAME")
      ->excludes("--model")
      ->excludes("--method");
  command->callback([flags] { write_starter(*flags); });
}

}  // namespace dasim::app
