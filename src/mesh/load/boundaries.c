/* The faces that are no real surface: cuts and symmetry planes. */
#include "base/memory.h"
#include "mesh/load/builder.h"

/* As a fraction of the body's size. */
static const double PLANE_TOLERANCE = 1e-6;

static WlBox face_box(const WlMesh *mesh, WlMember face)
{
  int nodes[WL_MAX_NODES];
  WlBox box = wl_empty_box();
  for (int i = wl_side_nodes(mesh->kinds[face.cell], mesh->dimension - 1, face.index, nodes); i--;)
    box = wl_box_union(box, wl_point_box(mesh->coordinates[wl_cell_nodes(mesh, face.cell)[nodes[i]]]));
  return box;
}

static WlStatus refuse_face(const WlMeshBuilder *builder, const WlRegion *region, WlMember face, const char *fault)
{
  return wl_fail(builder->error, WL_BAD_INPUT, "%s: at %s, %s", region->place,
                 wl_cell_place_text(builder->mesh, face.cell).text, fault);
}

static WlStatus add_mirror(const WlMeshBuilder *builder, const WlBox *body, WlMember face)
{
  WlMesh *mesh           = builder->mesh;
  const WlRegion *region = &builder->deck->symmetry;
  const WlBox box        = face_box(mesh, face);
  const double tolerance = PLANE_TOLERANCE * wl_box_diagonal(body);
  int axis               = 0;
  for (int i = 1; i < mesh->dimension; i++)
    if (box.high[i] - box.low[i] < box.high[axis] - box.low[axis]) axis = i;
  if (box.high[axis] - box.low[axis] > tolerance)
    return refuse_face(builder, region, face, "the symmetry plane is not flat and normal to an axis");

  const bool low = box.high[axis] - body->low[axis] <= tolerance;
  if (!low && body->high[axis] - box.low[axis] > tolerance)
    return refuse_face(builder, region, face, "the body lies on both sides of the symmetry plane");
  const WlMirror mirror = {axis, low ? body->low[axis] : body->high[axis]};
  for (int i = 0; i < mesh->mirror_count; i++)
    if (mesh->mirrors[i].axis == axis && mesh->mirrors[i].position == mirror.position) return WL_OK;
  if (mesh->mirror_count == WL_COUNT(mesh->mirrors))
    return refuse_face(builder, region, face, "a fourth symmetry plane starts; the limit is three");
  mesh->mirrors[mesh->mirror_count++] = mirror;
  return WL_OK;
}

static WlStatus mark(const WlMeshBuilder *builder, const WlRegion *region, int16_t what)
{
  if (!region->count) return WL_OK;
  WlMesh *mesh     = builder->mesh;
  const WlBox body = wl_cells_box(builder);
  for (int group = 0; group < mesh->group_count; group++) {
    if (!wl_region_has(mesh, region, group)) continue;
    for (int i = 0; i < mesh->groups[group].count; i++) {
      const WlMember face = mesh->groups[group].members[i];
      if (mesh->across[face.cell][face.index] >= 0)
        return refuse_face(builder, region, face, "the region lies inside the body, not on its boundary");
      if (what == WL_MIRROR) WL_TRY(add_mirror(builder, &body, face));
      mesh->across[face.cell][face.index] = what;
    }
  }
  return WL_OK;
}

WlStatus wl_mark_boundaries(WlMeshBuilder *builder)
{
  WL_TRY(mark(builder, &builder->deck->cuts, WL_CUT));
  return mark(builder, &builder->deck->symmetry, WL_MIRROR);
}
