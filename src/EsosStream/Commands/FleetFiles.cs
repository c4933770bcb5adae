using EsosStream.Formats.Fleets;
using EsosStream.Output;

namespace EsosStream.Commands;

internal static class FleetFiles
{
    /// <summary>Reads a fleet file. How its registers were read goes to standard error.</summary>
    public static FleetCatalog Load(string path)
    {
        FleetCatalog catalog = FleetFile.Load(path);
        AccountTable.Say("note", catalog.Notes);
        AccountTable.Say("warning", catalog.Warnings);
        return catalog;
    }
}
