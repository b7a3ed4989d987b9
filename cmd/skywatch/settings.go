package main

import (
	"cmp"
	"fmt"
	"os"
	"reflect"
	"strings"

	"github.com/alecthomas/kong"

	"skywatch/internal/config"
)

// settingFlags is a struct for kong, built from the table of settings so that the two cannot differ.
type settingFlags struct{ value reflect.Value }

func newSettingFlags() settingFlags {
	var fields []reflect.StructField
	for _, def := range config.Definitions() {
		if def.Secret {
			continue // other users can read a process's arguments
		}
		field := reflect.StructField{Name: def.Name, Type: reflect.TypeFor[valueFlag]()}
		if def.Placeholder == "" {
			field.Type = reflect.TypeFor[switchFlag]()
		}
		help := def.Help
		if def.Default != "" {
			help += " Default: " + def.Default
		}
		field.Tag = reflect.StructTag(fmt.Sprintf("name:%q help:%q placeholder:%q group:%q",
			flagName(def.Name), help, def.Placeholder, def.Topic))
		fields = append(fields, field)
	}
	return settingFlags{reflect.New(reflect.StructOf(fields))}
}

func (f settingFlags) target() any { return f.value.Interface() }

// given is every flag on the command line, repeats too.
func (f settingFlags) given() (all []config.Assignment) {
	for field, flag := range f.value.Elem().Fields() {
		values, _ := reflect.TypeAssert[[]string](flag.Field(0))
		for _, value := range values {
			all = append(all, config.Assignment{Name: field.Name, Value: strings.TrimSpace(value)})
		}
	}
	return all
}

// values is the last word on each.
func (f settingFlags) values() map[string]string {
	values := map[string]string{}
	for _, flag := range f.given() {
		values[flag.Name] = flag.Value
	}
	return values
}

// args repeats the flags that were given.
func (f settingFlags) args() (args []string) {
	for _, flag := range f.given() {
		args = append(args, "--"+flagName(flag.Name)+"="+flag.Value)
	}
	return args
}

func flagName(setting string) string { return strings.ToLower(strings.ReplaceAll(setting, "_", "-")) }

type valueFlag struct{ Values []string }

func (v *valueFlag) Decode(ctx *kong.DecodeContext) error {
	token, err := ctx.Scan.PopValue("string")
	v.Values = append(v.Values, token.String())
	return err
}

// switchFlag takes --name, --name=no and --name no.
type switchFlag valueFlag

var _ kong.BoolMapperValue = (*switchFlag)(nil)

func (switchFlag) IsBool() bool { return true }

func (s *switchFlag) Decode(ctx *kong.DecodeContext) error {
	s.Values = []string{"true"}
	next := ctx.Scan.Peek()
	if _, err := config.ParseBool(next.String()); err == nil || next.Type == kong.FlagValueToken {
		s.Values = []string{ctx.Scan.Pop().String()}
	}
	return nil
}

// topical is a command that uses settings.
type topical interface{ topics() []config.Topic }

func topicsOf(command *kong.Node) []config.Topic {
	for node := command; node != nil && node.Type == kong.CommandNode; node = node.Parent {
		if t, ok := reflect.TypeAssert[topical](node.Target.Addr()); ok {
			return t.topics()
		}
	}
	return nil
}

// loadSettings reads nothing for a command that uses no settings, so that a broken .env does not stop it.
func loadSettings(command *kong.Context, flags settingFlags, envFile string) (*config.Settings, error) {
	sources := config.Sources{Flags: flags.given()}
	if makesFile := command.Command() == "init"; len(topicsOf(command.Selected())) > 0 && !makesFile {
		sources.Environ, sources.EnvFile, sources.EnvFileOptional = os.Environ(), cmp.Or(envFile, ".env"), envFile == ""
	}
	settings, err := config.Load(sources)
	if err != nil {
		return nil, err
	}
	for name, value := range settings.AWS {
		if err := os.Setenv(name, string(value)); err != nil {
			return nil, fmt.Errorf("set %s: %w", name, err)
		}
	}
	return settings, nil
}
