#include "output/store/paraview.h"

#include <inttypes.h>

#include "output/formats/files.h"
#include "output/formats/folder.h"
#include "output/formats/markup.h"
#include "output/store/joint_fields.h"

#define SERIES_START "    <Grid Name=\"steps\" GridType=\"Collection\" CollectionType=\"Temporal\">\n"
#define SERIES_END "    </Grid>\n  </Domain>\n</Xdmf>\n"
#define XDMF_START "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<Xdmf Version=\"3.0\">\n  <Domain>\n"

static void write_item(FILE *xml, const char *type, int64_t rows, int width, const char *file, const char *name)
{
  fprintf(xml, "<DataItem Format=\"HDF\" NumberType=\"%s\" Precision=\"8\" Dimensions=\"%" PRId64, type, rows);
  if (width > 1) fprintf(xml, " %d", width);
  char *dataset = wl_safe_name(name);
  fprintf(xml, "\">%s:/%s</DataItem>", file, dataset);
  free(dataset);
}

static void write_attribute(FILE *xml, const WlMeshShape *mesh, const WlField *field, const char *type,
                            const char *file)
{
  fputs("        <Attribute Name=\"", xml);
  wl_markup_text(xml, field->name);
  fprintf(xml, "\" AttributeType=\"%s\" Center=\"%s\">",
          field->width == 1   ? "Scalar"
          : field->width == 3 ? "Vector"
                              : "Tensor",
          field->on_cells ? "Cell" : "Node");
  write_item(xml, type, field->on_cells ? mesh->cells : mesh->nodes, field->width, file, field->name);
  fputs("</Attribute>\n", xml);
}

static void write_grid(FILE *xml, const WlMeshShape *mesh, const char *topology, const WlFields *fields, int number,
                       const char *data)
{
  fprintf(xml, "      <Grid Name=\"mesh\" GridType=\"Uniform\">\n        <Time Value=\"%d\"/>\n", number);
  fprintf(xml, "        <Topology TopologyType=\"%s\" NumberOfElements=\"%" PRId64 "\">", mesh->topology, mesh->cells);
  write_item(xml, "Int", mesh->rows, mesh->width, WL_MESH_FILE, topology);
  fputs("</Topology>\n        <Geometry GeometryType=\"XYZ\">", xml);
  write_item(xml, "Float", mesh->nodes, 3, WL_MESH_FILE, "coordinates");
  fputs("</Geometry>\n", xml);
  write_attribute(xml, mesh, &(WlField){.name = "material", .on_cells = true, .width = 1}, "Int", WL_MESH_FILE);
  for (int i = 0; i < fields->count; i++) write_attribute(xml, mesh, &fields->items[i], "Float", data);
  for (int i = 0; i < fields->error_count; i++)
    write_attribute(xml, mesh, &fields->errors[i], "Float", WL_MESH_ERROR_FILE);
  fputs("      </Grid>\n", xml);
}

static void write_series(FILE *xml, const WlMeshShape *mesh, const char *topology, const WlFields *fields, int count,
                         const int *numbers)
{
  fputs(XDMF_START SERIES_START, xml);
  if (count == 0) write_grid(xml, mesh, topology, &(WlFields){0}, 0, NULL);
  for (int i = 0; i < count; i++) write_grid(xml, mesh, topology, fields, numbers[i], wl_step_name(numbers[i]).text);
  fputs(SERIES_END, xml);
}

/* The joints' faces alone, on the nodes of the whole mesh. */
static void write_joint_grid(FILE *xml, const WlMeshShape *mesh, const WlFields *fields, int number)
{
  const WlMeshShape pieces = {.nodes = mesh->nodes, .cells = mesh->joint_pieces};
  const WlStepName data    = wl_step_name(number);
  fprintf(xml, "      <Grid Name=\"joints\" GridType=\"Uniform\">\n        <Time Value=\"%d\"/>\n", number);
  fprintf(xml, "        <Topology TopologyType=\"%s\" NodesPerElement=\"%d\" NumberOfElements=\"%" PRId64 "\">",
          mesh->joint_width == 2 ? "Polyline" : "Triangle", mesh->joint_width, pieces.cells);
  write_item(xml, "Int", pieces.cells, mesh->joint_width, WL_MESH_FILE, WL_JOINT_TOPOLOGY);
  fputs("</Topology>\n        <Geometry GeometryType=\"XYZ\">", xml);
  write_item(xml, "Float", mesh->nodes, 3, WL_MESH_FILE, "coordinates");
  fputs("</Geometry>\n", xml);
  write_attribute(xml, &pieces, &(WlField){.name = "joint", .on_cells = true, .width = 1}, "Int", WL_MESH_FILE);
  write_attribute(xml, &pieces, fields->items, "Float", data.text);
  for (int i = fields->count - WL_JOINT_FIELDS; i < fields->count; i++)
    write_attribute(xml, &pieces, &fields->items[i], "Float", data.text);
  fputs("      </Grid>\n", xml);
}

static WlStatus save_joint_series(const WlMeshShape *mesh, const WlFields *fields, int count, const int *numbers,
                                  const char *folder, WlError *error)
{
  WlDraft draft;
  FILE *xml = wl_draft_begin(&draft);
  fputs(XDMF_START SERIES_START, xml);
  for (int i = 0; i < count; i++) write_joint_grid(xml, mesh, fields, numbers[i]);
  fputs(SERIES_END, xml);
  return wl_draft_save(&draft, folder, WL_JOINTS_XDMF_FILE, error);
}

WlStatus wl_xdmf_save(const WlMeshShape *mesh, const WlFields *fields, int count, const int *numbers,
                      const char *folder, WlError *error)
{
  WlDraft draft;
  if (mesh->joint_pieces > 0 && count > 0) WL_TRY(save_joint_series(mesh, fields, count, numbers, folder, error));
  if (mesh->has_wedges) {
    write_series(wl_draft_begin(&draft), mesh, WL_TOPOLOGY_VTK_9_7, fields, count, numbers);
    WL_TRY(wl_draft_save(&draft, folder, WL_XDMF_VTK_9_7_FILE, error));
  }
  write_series(wl_draft_begin(&draft), mesh, WL_TOPOLOGY, fields, count, numbers);
  return wl_draft_save(&draft, folder, WL_XDMF_FILE, error);
}

WlStatus wl_xdmf_save_one(const WlMeshShape *mesh, const WlFields *fields, const char *data, const char *folder,
                          const char *name, WlError *error)
{
  WlDraft draft;
  FILE *xml = wl_draft_begin(&draft);
  fputs(XDMF_START, xml);
  write_grid(xml, mesh, WL_TOPOLOGY, fields, 0, data);
  fputs("  </Domain>\n</Xdmf>\n", xml);
  return wl_draft_save(&draft, folder, name, error);
}

static void write_counting(FILE *xml, const char *name, int first, int count)
{
  fprintf(xml, "<DataArray type=\"Int32\" Name=\"%s\" format=\"ascii\">\n", name);
  for (int i = 0; i < count; i++) fprintf(xml, "%d\n", first + i);
  fputs("</DataArray>\n", xml);
}

static void write_points(FILE *xml, int count, double (*points)[3], double lift)
{
  fprintf(xml,
          "<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"0.1\">\n<PolyData>\n"
          "<Piece NumberOfPoints=\"%d\" NumberOfVerts=\"%d\">\n<Points>\n"
          "<DataArray type=\"Float64\" NumberOfComponents=\"3\" format=\"ascii\">\n",
          count, count);
  for (int i = 0; i < count; i++) fprintf(xml, "%.12g %.12g %.12g\n", points[i][0], points[i][1], points[i][2] + lift);
  fputs("</DataArray>\n</Points>\n<Verts>\n", xml);
  write_counting(xml, "connectivity", 0, count);
  write_counting(xml, "offsets", 1, count);
  fputs("</Verts>\n</Piece>\n</PolyData>\n</VTKFile>\n", xml);
}

WlStatus wl_origins_save(const WlResults *results, double plane_z, const char *folder, WlError *error)
{
  for (int i = 0; i < results->answers.failure_count; i++) {
    const WlFailureAnswers *answers = &results->answers.failures[i];
    if (answers->origin_count == 0) continue;
    WlDraft draft;
    write_points(wl_draft_begin(&draft), answers->origin_count, answers->origins,
                 results->deck->type == WL_SOLID ? 0 : plane_z);
    char *name            = wl_origins_name(results->deck->failures[i].name);
    const WlStatus status = wl_draft_save(&draft, folder, name, error);
    free(name);
    WL_TRY(status);
  }
  return WL_OK;
}
