namespace EsosStream.Formats.Fleets;

/// <summary>A fleet file and its registers on disk, which may change after they are read.</summary>
public sealed class FleetSource(string path)
{
    private volatile Stamp[] read = [];

    /// <summary>Whether any differs from when it was last read, whatever came of that.</summary>
    public bool HasChanged => Array.Exists(read, stamp => stamp != Stamp.Of(stamp.Path));

    /// <inheritdoc cref="FleetFile.Load(string)"/>
    public FleetCatalog Load()
    {
        // Each is stamped before it is read, so that a change meanwhile still shows.
        List<Stamp> stamps = [Stamp.Of(path)];
        try
        {
            return FleetFile.Load(path, register => stamps.Add(Stamp.Of(register)));
        }
        finally
        {
            // A pipe has no length, and cannot be read twice.
            bool isPipe = read.Length == 0 && stamps[0].Length == 0;
            read = isPipe ? [] : [.. stamps];
        }
    }

    private sealed record Stamp(string Path, long Length = 0, DateTime Written = default)
    {
        // Kubernetes changes a mounted file by turning a link to another.
        public static Stamp Of(string path)
        {
            try
            {
                var file = new FileInfo(path);
                file = new(file.ResolveLinkTarget(returnFinalTarget: true)?.FullName ?? path);
                return new(path, file.Length, file.LastWriteTimeUtc);
            }
            catch (Exception missing) when (missing is IOException or UnauthorizedAccessException or ArgumentException)
            {
                return new(path);
            }
        }
    }
}
