#include "output/solution_file.h"

#include "numerics/mesh/mesh.h"
#include "numerics/stored_names.h"
#include "platform/files.h"
#include "platform/hdf5.h"

#include <trigwave/error.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include <hdf5_hl.h>

namespace trigwave {
namespace {

using hdf5::check;
using hdf5::Handle;
using Shape = std::vector<hsize_t>;

constexpr std::array axis_names{"x", "y", "z"};

hsize_t bytes_of(const Shape &shape) {
  return std::accumulate(shape.begin(), shape.end(), hsize_t{sizeof(double)}, std::multiplies());
}

hsize_t divide_rounding_up(hsize_t a, hsize_t b) { return (a + b - 1) / b; }

Handle make_space(const Shape &shape, const std::string &action, const hsize_t *largest = nullptr) {
  return {H5Screate_simple(static_cast<int>(shape.size()), shape.data(), largest), action};
}

/// The handles of an open file. Closing them is collective, so a rank that is leaving with an
/// error abandons them: the others may be anywhere.
struct OpenFile {
  OpenFile(const std::filesystem::path &path, const Communicator &communicator, bool create)
      : action("write " + path.string()), is_shared(communicator.size() > 1) {
    hdf5::start();
    const Handle access(H5Pcreate(H5P_FILE_ACCESS), action);
    if (is_shared)
      check(H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL), action);
    // The directory has a lock of its own, and people like to look at a run as it goes.
    check(H5Pset_file_locking(access, false, true), action);
    // With no space held in reserve, the file's bytes do not depend on when it was flushed.
    check(H5Pset_meta_block_size(access, 0), action);
    check(H5Pset_small_data_block_size(access, 0), action);
    const Handle creation(H5Pcreate(H5P_FILE_CREATE), action);
    check(H5Pset_obj_track_times(creation, false), action);
    file = Handle(create ? H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation, access)
                         : H5Fopen(path.c_str(), H5F_ACC_RDWR, access),
                  action);
  }
  OpenFile(const OpenFile &) = delete;
  OpenFile &operator=(const OpenFile &) = delete;

  ~OpenFile() {
    if (is_shared) {
      for (Handle &dataset : datasets)
        dataset.abandon();
      file.abandon();
    }
  }

  hid_t keep(hid_t dataset) { return datasets.emplace_back(dataset, action); }

  void close() {
    for (Handle &dataset : datasets)
      dataset.close(action);
    file.close(action);
  }

  std::string action;
  bool is_shared;
  Handle file;
  std::vector<Handle> datasets;
};

/// Asking HDF5 where a chunk lies takes time in proportion to their number, so a run has a few
/// hundred for each dataset. None may reach 2 GiB, which MPI cannot write at once.
Shape chunk_shape(Shape snapshot, hsize_t snapshots) {
  constexpr hsize_t smallest = hsize_t{1} << 13;
  constexpr hsize_t largest = hsize_t{1} << 30;
  const hsize_t bytes = bytes_of(snapshot);
  if (bytes > largest)
    snapshot[0] = divide_rounding_up(snapshot[0], divide_rounding_up(bytes, largest));
  const hsize_t depth = std::max(divide_rounding_up(snapshots, 256), smallest / bytes);
  snapshot.insert(snapshot.begin(), std::max<hsize_t>(1, std::min(depth, largest / bytes)));
  return snapshot;
}

hid_t create_dataset(OpenFile &open, const std::string &name, hid_t space, const Shape &chunk,
                     hid_t type = H5T_IEEE_F64LE) {
  const Handle creation(H5Pcreate(H5P_DATASET_CREATE), open.action);
  if (!chunk.empty())
    check(H5Pset_chunk(creation, static_cast<int>(chunk.size()), chunk.data()), open.action);
  // Parallel HDF5 allocates early, and must be able to go on with the file of a serial run.
  check(H5Pset_alloc_time(creation, H5D_ALLOC_TIME_EARLY), open.action);
  check(H5Pset_fill_time(creation, H5D_FILL_TIME_NEVER), open.action);
  check(H5Pset_obj_track_times(creation, false), open.action);
  return open.keep(
      H5Dcreate2(open.file, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
}

/// A dataset whose first direction is time, as yet without a snapshot.
hid_t create_series(OpenFile &open, const std::string &name, Shape shape, hsize_t snapshots) {
  const Shape chunk = chunk_shape(shape, snapshots);
  shape.insert(shape.begin(), 0);
  Shape largest = shape;
  largest[0] = H5S_UNLIMITED;
  return create_dataset(open, name, make_space(shape, open.action, largest.data()), chunk);
}

hid_t create_axis(OpenFile &open, const char *name, const Axis &axis, bool is_root) {
  const hid_t dataset = create_dataset(open, name, make_space({axis.size()}, open.action), {});
  if (is_root)
    check(H5Dwrite(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, axis.points.data()),
          open.action);
  hdf5::set_attribute(dataset, "lower", axis.lower);
  hdf5::set_attribute(dataset, "upper", axis.upper);
  hdf5::set_attribute(dataset, "boundary", boundary_names.at(static_cast<int>(axis.boundary)));
  hdf5::set_attribute(dataset, "interpolant",
                      interpolant_names.at(static_cast<int>(axis.interpolant)));
  hdf5::set_attribute(dataset, "degree", axis.degree);
  return dataset;
}

/// Each rank writes its rows, from `first` on.
template <typename Number>
hid_t create_table(OpenFile &open, const char *name, const Shape &shape, hsize_t first,
                   std::span<const Number> own) {
  constexpr bool is_real = std::is_same_v<Number, double>;
  const Handle stored = make_space(shape, open.action);
  const hid_t dataset =
      create_dataset(open, name, stored, {}, is_real ? H5T_IEEE_F64LE : H5T_STD_I64LE);
  const Shape offset{first, 0}, count{own.size() / (shape.size() > 1 ? shape[1] : 1), shape.back()};
  if (own.empty())
    return dataset;
  check(H5Sselect_hyperslab(stored, H5S_SELECT_SET, offset.data(), nullptr, count.data(), nullptr),
        open.action);
  check(H5Dwrite(dataset, is_real ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64,
                 make_space({own.size()}, open.action), stored, H5P_DEFAULT, own.data()),
        open.action);
  return dataset;
}

/// Readers of netCDF want a scale for every direction, if only its numbers.
hid_t create_numbering(OpenFile &open, const char *name, hsize_t size, hsize_t first,
                       hsize_t count) {
  std::vector<std::int64_t> numbers(count);
  std::iota(numbers.begin(), numbers.end(), first);
  const hid_t scale = create_table<std::int64_t>(open, name, {size}, first, numbers);
  check(H5DSset_scale(scale, name), open.action);
  return scale;
}

/// Returns the scale of the nodes.
hid_t create_mesh(OpenFile &open, const Mesh &mesh) {
  const hid_t nodes =
      create_numbering(open, "node", mesh.all_nodes, mesh.first_node, mesh.own_nodes);
  for (int d = 0; d < mesh.dimension; ++d)
    check(H5DSattach_scale(create_table<double>(open, axis_names.at(d), {mesh.all_nodes},
                                                mesh.first_node, mesh.places[d]),
                           nodes, 0),
          open.action);

  const std::vector<std::size_t> counts = mesh.ranks.gather(mesh.cells());
  const hsize_t first =
      std::accumulate(counts.begin(), counts.begin() + mesh.ranks.rank(), hsize_t{0});
  const Shape shape{std::accumulate(counts.begin(), counts.end(), hsize_t{0}),
                    mesh.nodes_per_cell()};
  std::vector<std::int64_t> numbers;
  for (const Mesh::Node node : mesh.cell_nodes)
    numbers.push_back(static_cast<std::int64_t>(mesh.global_number(node)));
  const hid_t cells = create_table<std::int64_t>(open, "cells", shape, first, numbers);
  hdf5::set_attribute(cells, "degree", mesh.degree);
  check(H5DSattach_scale(cells, create_numbering(open, "cell", shape[0], first, mesh.cells()), 0),
        open.action);
  check(H5DSattach_scale(
            cells,
            create_numbering(open, "cell_node", shape[1], 0, mesh.ranks.is_root() ? shape[1] : 0),
            1),
        open.action);
  return nodes;
}

} // namespace

bool SolutionMark::fits(const std::filesystem::path &file) const {
  std::uint64_t end_of_values = length;
  if (const auto last = metadata.rbegin();
      last != metadata.rend() && last->first + last->second.size() == length)
    end_of_values = last->first;
  std::error_code missing;
  return std::filesystem::file_size(file, missing) >= end_of_values && !missing;
}

void SolutionMark::restore(const std::filesystem::path &file) const {
  File bytes(file, File::Mode::update);
  for (const auto &[offset, piece] : metadata)
    bytes.write(offset, piece);
  bytes.resize(length);
  bytes.close();
}

void SolutionFile::create(const std::filesystem::path &file, const SnapshotLayout &layout,
                          const std::vector<std::size_t> &saved, std::int64_t snapshots,
                          const char *along) {
  const Grid &grid = layout.grid;
  OpenFile open(file, grid.communicator, true);
  hdf5::set_attribute(open.file, "format_version",
                      grid.is_tensor() ? format_of_boxes : format_of_meshes);

  std::vector<hid_t> scales{create_series(open, along, {}, snapshots)};
  check(H5DSset_scale(scales[0], along), open.action);
  Shape shape;
  if (!grid.is_tensor()) {
    shape = {grid.global_size()};
    scales.push_back(create_mesh(open, *grid.mesh));
  }
  for (int d = 0; d < grid.dimension() && grid.is_tensor(); ++d) {
    shape.push_back(grid.axes[d].size());
    scales.push_back(
        create_axis(open, axis_names.at(d), grid.axes[d], grid.communicator.is_root()));
    check(H5DSset_scale(scales.back(), axis_names.at(d)), open.action);
  }
  for (const std::size_t unknown : saved) {
    const bool is_number = std::ranges::count(layout.numbers, unknown) > 0;
    const hid_t dataset =
        create_series(open, layout.unknowns[unknown], is_number ? Shape() : shape, snapshots);
    for (unsigned d = 0; d < (is_number ? 1 : scales.size()); ++d)
      check(H5DSattach_scale(dataset, scales[d], d), open.action);
    if (!grid.is_tensor() && !is_number)
      hdf5::set_attribute(dataset, "coordinates", std::string("x y z", 2 * grid.dimension() - 1));
  }
  open.close();
}

class SolutionFile::Implementation {
public:
  Implementation(const std::filesystem::path &file, const SnapshotLayout &layout,
                 std::vector<std::size_t> saved_unknowns, const std::string &parameters,
                 const char *along)
      : path(file), communicator(layout.grid.communicator), first_plane(layout.grid.first_plane),
        planes(layout.grid.planes), saved(std::move(saved_unknowns)),
        open(std::make_unique<OpenFile>(file, communicator, false)) {
    if (hdf5::text_attribute(open->file, "parameters") != parameters)
      hdf5::set_attribute(open->file, "parameters", parameters);
    std::vector<const char *> tables(axis_names.begin(),
                                     axis_names.begin() + layout.grid.dimension());
    if (!layout.grid.is_tensor())
      tables.insert(tables.end(), mesh_names.begin(), mesh_names.end());
    for (const char *name : tables) {
      const hid_t table = open->keep(H5Dopen2(open->file, name, H5P_DEFAULT));
      values[H5Dget_offset(table)] = H5Dget_storage_size(table);
    }
    series.push_back(open_series(along));
    for (const std::size_t unknown : saved)
      series.push_back(open_series(layout.unknowns[unknown]));
  }
  Implementation(const Implementation &) = delete;
  Implementation &operator=(const Implementation &) = delete;

  ~Implementation() {
    open.reset();
    try {
      if (!is_closed && mark.length > 0)
        mark.restore(path);
    } catch (const Error &) { // another error is on its way, and a resumed run tries again
    }
  }

  void append(const Snapshot &snapshot) {
    extend(series[0], communicator.is_root() ? &snapshot.time : nullptr);
    for (std::size_t i = 0; i < saved.size(); ++i)
      extend(series[i + 1], (series[i + 1].shape.size() > 1 ? planes > 0 : communicator.is_root())
                                ? snapshot.unknowns[saved[i]].data()
                                : nullptr);
  }

  const SolutionMark &flush() {
    if (!open->is_shared)
      lengthen();
    check(H5Fflush(open->file, H5F_SCOPE_LOCAL), open->action);
    for (Series &one : series)
      locate_chunks(one);
    communicator.barrier();
    if (communicator.is_root())
      mark = read_mark();
    communicator.barrier();
    return mark;
  }

  void close() {
    open->close();
    is_closed = true;
  }

private:
  struct Series {
    hid_t dataset;
    Shape shape, chunk;
    hsize_t located = 0; ///< the chunks of so many snapshots are among `values`
  };

  Series open_series(const std::string &name) {
    const Handle access(H5Pcreate(H5P_DATASET_ACCESS), open->action);
    check(H5Pset_chunk_cache(access, 0, 0, 1), open->action); // or whole chunks would be rewritten
    const hid_t dataset = open->keep(H5Dopen2(open->file, name.c_str(), access));
    Series opened{dataset, hdf5::shape(dataset), hdf5::shape(dataset)};
    const Handle creation(H5Dget_create_plist(dataset), open->action);
    check(H5Pget_chunk(creation, static_cast<int>(opened.chunk.size()), opened.chunk.data()),
          open->action);
    return opened;
  }

  /// Adds a snapshot, of which this rank may have nothing to write.
  void extend(Series &one, const double *own) {
    Shape offset(one.shape.size());
    Shape count = one.shape;
    offset[0] = one.shape[0]++;
    count[0] = 1;
    if (count.size() > 1) {
      offset[1] = first_plane;
      count[1] = planes;
    }
    check(H5Dset_extent(one.dataset, one.shape.data()), open->action);
    if (own == nullptr)
      return;
    const Handle stored(H5Dget_space(one.dataset), open->action);
    check(
        H5Sselect_hyperslab(stored, H5S_SELECT_SET, offset.data(), nullptr, count.data(), nullptr),
        open->action);
    check(H5Dwrite(one.dataset, H5T_NATIVE_DOUBLE, make_space(count, open->action), stored,
                   H5P_DEFAULT, own),
          open->action);
  }

  /// A flush notes the new length before it lengthens the file, and no reader would open the file
  /// between the two. Parallel HDF5 does not tell the length.
  void lengthen() const {
    hsize_t length = 0;
    check(H5Fget_filesize(open->file, &length), open->action);
    if (File bytes(path, File::Mode::update); bytes.size() < length)
      bytes.resize(length);
  }

  void locate_chunks(Series &one) {
    const bool has_planes = one.shape.size() > 1;
    const hsize_t parts = has_planes ? divide_rounding_up(one.shape[1], one.chunk[1]) : 1;
    for (; one.located < one.shape[0]; one.located += one.chunk[0])
      for (hsize_t part = 0; part < parts; ++part) {
        const std::array<hsize_t, 4> corner{one.located, has_planes ? part * one.chunk[1] : 0};
        haddr_t address = HADDR_UNDEF;
        hsize_t size = 0;
        unsigned filters = 0;
        check(H5Dget_chunk_info_by_coord(one.dataset, corner.data(), &filters, &address, &size),
              open->action);
        values[address] = size;
      }
  }

  SolutionMark read_mark() const {
    const File bytes(path, File::Mode::read);
    SolutionMark now{bytes.size(), {}};
    std::uint64_t position = 0;
    const auto keep_up_to = [&](std::uint64_t end) {
      if (end > position)
        now.metadata[position] = bytes.read(position, end - position);
    };
    for (const auto &[address, size] : values) {
      keep_up_to(address);
      position = address + size;
    }
    keep_up_to(now.length);
    return now;
  }

  std::filesystem::path path;
  Communicator communicator;
  hsize_t first_plane, planes;
  std::vector<std::size_t> saved;
  std::unique_ptr<OpenFile> open;
  std::vector<Series> series;        ///< the time, then the saved unknowns
  std::map<haddr_t, hsize_t> values; ///< the sizes of the file's raw data, by offset
  SolutionMark mark;
  bool is_closed = false;
};

SolutionFile::SolutionFile(const std::filesystem::path &file, const SnapshotLayout &layout,
                           const std::vector<std::size_t> &saved, const std::string &parameters,
                           const char *along)
    : implementation(std::make_unique<Implementation>(file, layout, saved, parameters, along)) {}

SolutionFile::~SolutionFile() = default;

void SolutionFile::append(const Snapshot &snapshot) { implementation->append(snapshot); }

const SolutionMark &SolutionFile::flush() { return implementation->flush(); }

void SolutionFile::close() { implementation->close(); }

} // namespace trigwave
