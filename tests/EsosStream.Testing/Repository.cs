namespace EsosStream.Testing;

/// <summary>The checkout that the tests were built from.</summary>
public static class Repository
{
    public static string Root { get; } = Find(new DirectoryInfo(AppContext.BaseDirectory));

    public static string PathOf(string relative) => Path.Join(Root, relative);

    private static string Find(DirectoryInfo directory) =>
        File.Exists(Path.Join(directory.FullName, "EsosStream.sln"))
            ? directory.FullName
            : Find(directory.Parent ?? throw new DirectoryNotFoundException("The tests must run inside a checkout."));
}
