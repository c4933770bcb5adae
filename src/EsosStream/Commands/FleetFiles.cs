using EsosStream.Formats.Fleets;
using EsosStream.Output;

namespace EsosStream.Commands;

internal static class FleetFiles
{
    /// <summary>Reads a fleet file. How its registers were read goes to standard error.</summary>
    public static FleetCatalog Load(string path) => Load(new FleetSource(path));

    /// <inheritdoc cref="Load(string)"/>
    public static FleetCatalog Load(FleetSource source)
    {
        FleetCatalog catalog = source.Load();
        AccountTable.Say("note", catalog.Notes);
        AccountTable.Say("warning", catalog.Warnings);
        return catalog;
    }
}
