namespace AggregationService.Api.Hosting;

/// <summary>A setting that the service cannot start with. The message says what would work.</summary>
internal sealed class SettingException(string message) : Exception(message);

internal static class Settings
{
    /// <summary>Reads a section of the settings. One that is misspelt or unreadable stops the start.</summary>
    public static T Read<T>(this IConfiguration configuration, string section)
        where T : new()
    {
        var known = typeof(T)
            .GetProperties()
            .Where(property => property.CanWrite)
            .Select(property => property.Name)
            .ToList();
        if (!string.IsNullOrEmpty(configuration[section]))
        {
            throw new SettingException(
                $"{section} is a group of settings; give each by its name, such as {section}__{known[0]}."
            );
        }

        var names = configuration.GetSection(section).GetChildren().Select(given => given.Key);
        if (names.Except(known, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown)
        {
            throw new SettingException(
                $"There is no setting {section}__{unknown}; {section} has {string.Join(", ", known)}."
            );
        }

        try
        {
            return configuration.GetSection(section).Get<T>() ?? new();
        }
        catch (InvalidOperationException failure)
        {
            throw new SettingException(failure.Message);
        }
    }
}
