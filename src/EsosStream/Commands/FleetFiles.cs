using EsosStream.Formats.Fleets;

namespace EsosStream.Commands;

internal static class FleetFiles
{
    /// <summary>Reads a fleet file. How its registers were read goes to standard error.</summary>
    public static FleetCatalog Load(string path)
    {
        FleetCatalog catalog = FleetFile.Load(path);
        foreach (string note in catalog.Notes)
        {
            Console.Error.WriteLine($"note: {note}");
        }

        return catalog;
    }
}
