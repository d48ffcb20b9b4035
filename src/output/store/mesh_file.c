#include "output/store/mesh_file.h"

#include "base/memory.h"
#include "output/formats/folder.h"
#include "output/store/datasets.h"

/* A quadratic quadrangle on a joint is drawn as so many triangles. */
enum { MOST_PIECES = 6 };

/* Gmsh's node at each of VTK's places, where the two differ. */
static const int tet10_order[]     = {0, 1, 2, 3, 4, 5, 6, 7, 9, 8};
static const int hex_order[]       = {0,  1,  2,  3,  4,  5,  6,  7,  8,  11, 13, 9,  16, 18,
                                      19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26};
static const int pyramid13_order[] = {0, 1, 2, 3, 4, 5, 8, 10, 6, 7, 9, 11, 12};
/* Up to VTK 9.6 the normal of a wedge's first triangle points out of the cell. From 9.7 it points in, as in Gmsh. */
static const int wedge_order_9_7[] = {0, 1, 2, 3, 4, 5, 6, 9, 7, 12, 14, 13, 8, 10, 11};
static const int wedge_order[]     = {0, 2, 1, 3, 5, 4, 7, 9, 6, 13, 14, 12, 8, 11, 10};

static const struct {
  const char *name;
  int number;
  const int *order;
} xdmf_kinds[WL_CELL_KINDS] = {
    [WL_TRI3]      = {"Triangle", 4, NULL},
    [WL_TRI6]      = {"Triangle_6", 36, NULL},
    [WL_QUAD4]     = {"Quadrilateral", 5, NULL},
    [WL_QUAD8]     = {"Quadrilateral_8", 37, NULL},
    [WL_QUAD9]     = {"Quadrilateral_9", 35, NULL},
    [WL_TET4]      = {"Tetrahedron", 6, NULL},
    [WL_TET10]     = {"Tetrahedron_10", 38, tet10_order},
    [WL_HEX8]      = {"Hexahedron", 9, NULL},
    [WL_HEX20]     = {"Hexahedron_20", 48, hex_order},
    [WL_HEX27]     = {"Hexahedron_27", 50, hex_order},
    [WL_WEDGE6]    = {"Wedge", 8, wedge_order},
    [WL_WEDGE15]   = {"Wedge_15", 40, wedge_order},
    [WL_PYRAMID5]  = {"Pyramid", 7, NULL},
    [WL_PYRAMID13] = {"Pyramid_13", 39, pyramid13_order},
};

/* Some cells are written without the nodes on their faces. XDMF has no pyramid of 14 nodes. ParaView 5.11 finds a wrong
   volume for a wedge of 18, and crashes on a hexahedron of 27 among other kinds. */
static WlCellKind written_kind(WlCellKind kind, bool mixed)
{
  const bool reduced = kind == WL_PYRAMID14 || kind == WL_WEDGE18 || (kind == WL_HEX27 && mixed);
  return reduced ? wl_quadratic_kind(kind, false) : kind;
}

static const int *node_order(WlCellKind kind, bool vtk_9_7)
{
  if (vtk_9_7 && wl_linear_kind(kind) == WL_WEDGE6) return wedge_order_9_7;
  return xdmf_kinds[kind].order;
}

static PetscErrorCode find_shape(const WlPart *part, WlMeshShape *shape)
{
  PetscFunctionBeginUser;
  unsigned kinds = 0;
  for (int cell = 0; cell < part->mesh.cell_count; cell++) kinds |= 1U << part->mesh.kinds[cell];
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &kinds, 1, MPI_UNSIGNED, MPI_BOR, part->comm));
  const bool has_wedges = kinds & (1U << WL_WEDGE6 | 1U << WL_WEDGE15 | 1U << WL_WEDGE18);
  *shape                = (WlMeshShape){.nodes      = part->total_nodes,
                                        .cells      = part->total_cells,
                                        .topology   = "Mixed",
                                        .width      = 1,
                                        .rows       = part->total_cells,
                                        .has_wedges = has_wedges};
  for (WlCellKind kind = 0; kind < WL_CELL_KINDS; kind++) {
    if (kinds != 1U << kind) continue;
    shape->topology = xdmf_kinds[written_kind(kind, false)].name;
    shape->width    = wl_cell_info(written_kind(kind, false))->node_count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode add_topology(const WlLayout *layout, bool vtk_9_7, WlMeshShape *shape, WlDatasets *datasets)
{
  PetscFunctionBeginUser;
  const WlPart *part = &layout->model->part;
  const WlMesh *mesh = &part->mesh;
  const bool mixed   = shape->width == 1;
  int64_t *entries   = WL_NEW(int64_t, mesh->cell_start[mesh->cell_count] + mesh->cell_count);
  int *start         = WL_NEW(int, mesh->cell_count + 1);
  int count          = 0;
  for (int cell = 0; cell < mesh->cell_count; cell++) {
    const WlCellKind kind = written_kind(mesh->kinds[cell], mixed);
    const int *order      = node_order(kind, vtk_9_7);
    const int *nodes      = wl_cell_nodes(mesh, cell);
    if (mixed) entries[count++] = xdmf_kinds[kind].number;
    for (int a = 0; a < wl_cell_info(kind)->node_count; a++)
      entries[count++] = part->node_order[nodes[order ? order[a] : a]];
    start[cell + 1] = count;
  }

  WlOrdering within = {0};
  if (mixed) PetscCall(wl_ordering_within_cells(part->comm, &layout->cells, start, &within));
  const WlOrdering *ordering = mixed ? &within : &layout->cells;
  shape->rows                = ordering->slab.total;
  PetscCall(wl_datasets_add(datasets, vtk_9_7 ? WL_TOPOLOGY_VTK_9_7 : WL_TOPOLOGY, WL_INTEGERS, ordering, shape->width,
                            entries));
  PetscCall(wl_ordering_destroy(&within));
  free(start);
  free(entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists the segments or triangles of a face, each node by the corners of the face that it lies between, and returns
   their number. */
static int face_pieces(int corner_count, bool quadratic, unsigned pieces[MOST_PIECES][3])
{
  static const unsigned linear[5][2][3]           = {[2] = {{1, 2}}, {{1, 2, 4}}, {{1, 2, 4}, {1, 4, 8}}};
  static const unsigned curved[5][MOST_PIECES][3] = {
      [2] = {{1, 3}, {3, 2}},
      {{1, 3, 5}, {2, 6, 3}, {4, 5, 6}, {3, 6, 5}},
      {{1, 3, 9}, {2, 6, 3}, {4, 12, 6}, {8, 9, 12}, {3, 6, 12}, {3, 12, 9}}};
  const int count = quadratic ? 2 * corner_count - 2 : 1 + (corner_count == 4);
  memcpy(pieces, quadratic ? curved[corner_count] : linear[corner_count], (size_t)count * sizeof *pieces);
  return count;
}

/* Writes the nodes of a joint face's pieces on side 0, and returns the number of pieces. */
static int list_joint_pieces(const WlPart *part, const WlJointFace *face, int64_t *entries)
{
  const WlMesh *mesh    = &part->mesh;
  const WlCellKind kind = mesh->kinds[face->cells[0]];
  const WlSide side     = wl_side(kind, mesh->dimension - 1, face->faces[0]);
  unsigned pieces[MOST_PIECES][3];
  const int count = face_pieces(side.corner_count, wl_cell_info(kind)->order == 2, pieces);
  for (int i = 0; i < count * mesh->dimension; i++) {
    unsigned corners = 0;
    for (int c = 0; c < side.corner_count; c++)
      corners |= (pieces[i / mesh->dimension][i % mesh->dimension] >> c & 1) << side.corners[c];
    entries[i] = part->node_order[wl_cell_nodes(mesh, face->cells[0])[wl_node_between(kind, corners)]];
  }
  return count;
}

static PetscErrorCode add_joints(const WlLayout *layout, WlMeshShape *shape, WlDatasets *datasets)
{
  PetscFunctionBeginUser;
  const WlPart *part = &layout->model->part;
  const WlMesh *mesh = &part->mesh;
  const size_t most  = MOST_PIECES * (size_t)mesh->joint_face_count;
  int64_t *entries   = WL_NEW(int64_t, most * mesh->dimension);
  int64_t *joints    = WL_NEW(int64_t, most);
  int *start         = WL_NEW(int, mesh->joint_face_count + 1);
  for (int f = 0; f < mesh->joint_face_count; f++) {
    start[f + 1] =
        start[f] + list_joint_pieces(part, &mesh->joint_faces[f], entries + (size_t)start[f] * mesh->dimension);
    for (int piece = start[f]; piece < start[f + 1]; piece++) joints[piece] = mesh->joint_faces[f].joint;
  }

  WlOrdering pieces = {0};
  PetscCall(wl_ordering_within_cells(part->comm, &layout->joint_faces, start, &pieces));
  shape->joint_pieces = pieces.slab.total;
  shape->joint_width  = mesh->dimension;
  PetscCall(wl_datasets_add(datasets, WL_JOINT_TOPOLOGY, WL_INTEGERS, &pieces, mesh->dimension, entries));
  PetscCall(wl_datasets_add(datasets, "joint", WL_INTEGERS, &pieces, 1, joints));
  PetscCall(wl_ordering_destroy(&pieces));
  free(start);
  free(joints);
  free(entries);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode wl_mesh_file_save(const WlLayout *layout, const char *folder, WlMeshShape *shape)
{
  PetscFunctionBeginUser;
  const WlMesh *mesh    = &layout->model->part.mesh;
  double(*positions)[3] = wl_duplicate(mesh->coordinates, (size_t)mesh->node_count, sizeof *positions);
  int64_t *materials    = WL_NEW(int64_t, mesh->cell_count);
  for (int node = 0; node < mesh->node_count && mesh->dimension == 2; node++) positions[node][2] = mesh->plane_z;
  for (int cell = 0; cell < mesh->cell_count; cell++) materials[cell] = mesh->materials[cell];

  WlDatasets datasets = {.comm = layout->model->comm};
  PetscCall(find_shape(&layout->model->part, shape));
  PetscCall(add_topology(layout, false, shape, &datasets));
  if (shape->has_wedges) PetscCall(add_topology(layout, true, shape, &datasets));
  if (layout->model->deck->joint_count) PetscCall(add_joints(layout, shape, &datasets));
  PetscCall(wl_datasets_add(&datasets, "coordinates", WL_REALS, &layout->nodes, 3, positions));
  PetscCall(wl_datasets_add(&datasets, "node_tag", WL_INTEGERS, &layout->nodes, 1, mesh->node_tags));
  PetscCall(wl_datasets_add(&datasets, "cell_tag", WL_INTEGERS, &layout->cells, 1, mesh->cell_tags));
  PetscCall(wl_datasets_add(&datasets, "material", WL_INTEGERS, &layout->cells, 1, materials));
  free(materials);
  free(positions);
  PetscCall(wl_datasets_save(&datasets, folder, WL_MESH_FILE, false));
  PetscFunctionReturn(PETSC_SUCCESS);
}
