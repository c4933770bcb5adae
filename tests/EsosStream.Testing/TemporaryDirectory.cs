namespace EsosStream.Testing;

/// <summary>A directory that only its owner can enter, and that ends with its test.</summary>
public sealed class TemporaryDirectory : IDisposable
{
    public string Root { get; } = Directory.CreateTempSubdirectory("esos-test-").FullName;

    public string PathOf(string name) => Path.Join(Root, name);

    /// <summary>Writes a file, and returns its path.</summary>
    public string Write(string name, string text)
    {
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);
}
